"""Statements about all parameter values: each is proved and checked, refuted exactly, or left undecided."""
