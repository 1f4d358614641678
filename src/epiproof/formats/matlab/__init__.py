"""The right-hand side in a MATLAB or Octave script, which is never run."""
