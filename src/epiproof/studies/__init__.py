"""Studies that run a model many times: sweeps, uncertainty, fitting and optimal control."""
