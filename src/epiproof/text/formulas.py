"""Numbers and SymPy expressions as text."""

from typing import Any


def plain(value: Any) -> str:
    """A number or formula as a person would type it."""
    return f"{value:.6g}" if isinstance(value, float | complex) else str(value)
