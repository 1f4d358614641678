"""Results as documents, one module a topic. None of them computes."""
