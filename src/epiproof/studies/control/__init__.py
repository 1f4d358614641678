"""Optimal control: Pontryagin's conditions in symbols, their numerical solution, and a comparison of strategies."""
