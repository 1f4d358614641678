"""Judges what a paper claims, with the prover that settles the theorems."""
