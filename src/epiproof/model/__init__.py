"""The immutable model, its claims and the diagnostics that point into its source."""
