"""A model as the text of another tool."""
