"""Results as figures, one module a topic. Matplotlib is imported only when one is drawn."""
