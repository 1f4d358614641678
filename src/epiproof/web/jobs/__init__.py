"""What the workers do. Only they import these modules."""
