"""Files to and from `Model`, one format at a time, and tables."""
