"""The `epiproof` command."""
