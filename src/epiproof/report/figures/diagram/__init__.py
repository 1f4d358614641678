"""The compartment diagram: `routes` places boxes and arrows, `labels` the rates, and `drawing` draws the plan."""
