"""Numbers and SymPy expressions as a person writes them: `layout` arranges them once, and each notation prints that."""

from collections.abc import Sequence
from typing import Any

from epiproof.text.formulas.latex_notation import Latex
from epiproof.text.formulas.layout import layout
from epiproof.text.formulas.linear import plain_text, python_text
from epiproof.text.formulas.mathml_notation import MathML


def plain(value: Any, compartments: Sequence[str] = ()) -> str:
    """As typed in a model file: `β S I / N`. Names in `compartments` close a product, in that order."""
    return plain_text(layout(value, compartments))


def python(value: Any) -> str:
    """In Python's syntax, with exact fractions and the names as the model spells them."""
    return python_text(layout(value, exact=True))


def latex(value: Any, compartments: Sequence[str] = ()) -> str:
    """For LaTeX's math mode, with amsmath."""
    return Latex().show(layout(value, compartments))


def mathml(value: Any, compartments: Sequence[str] = ()) -> str:
    """One `<math>` element."""
    return f"<math>{MathML().show(layout(value, compartments))}</math>"
