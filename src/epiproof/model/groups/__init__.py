"""Splitting a model by age, place or risk into an ordinary, larger model."""
