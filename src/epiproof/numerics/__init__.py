"""Floating-point work: integration, ensembles, stochastic runs and continuation."""
