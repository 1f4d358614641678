"""LaTeX, pasted into a model file or found in a whole document."""
