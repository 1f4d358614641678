"""Lets a result show itself in a notebook or with `print`."""

from importlib import import_module
from typing import Any


class Shown:
    """A result for which `report.display.describe` can make a document."""

    def __str__(self) -> str:
        return str(_display().as_text(self))

    def _repr_html_(self) -> str:
        return str(_display().as_html(self))


def _display() -> Any:
    # Looked up when shown: results must not depend on the layer that renders them.
    return import_module("epiproof.report.display")
