"""Exact algebra on FLINT. Knows nothing of epidemics."""
