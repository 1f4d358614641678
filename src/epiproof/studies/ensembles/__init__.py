"""What sweeps, uncertainty analyses and stochastic runs have in common."""
