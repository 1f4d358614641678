"""Searches for proofs that the checker will accept, and for counterexamples. Knows nothing of epidemics."""
