"""Machine code, made at run time through llvmlite, for many runs of one model."""
