"""Results as JSON, one module a topic."""
