"""Follows equilibria as a parameter changes, and locates where their stability does."""
