"""What every textual format shares: text that remembers its place, formulas, names and the draft of a model."""
