"""Mathematics that must be shown as it is given, where SymPy would reorder or evaluate it."""

from collections.abc import Iterable
from typing import Any

from sympy import Basic, Float, Integer
from sympy.core.symbol import Str


class Chain(Basic):
    """Expressions, signs and words side by side."""


class OrderedSum(Basic):
    """A sum whose terms keep their order."""


def chain(*parts: Any) -> Chain:
    """`chain(0, "<", p, "<", 1)`; a string is a sign or an upright word."""
    return Chain(*map(_wrapped, parts))


def in_order(terms: Iterable[Any]) -> OrderedSum:
    return OrderedSum(*map(_wrapped, terms))


def _wrapped(part: Any) -> Basic:
    if isinstance(part, str):
        return Str(part)
    if isinstance(part, int):
        return Integer(part)
    return Float(part) if isinstance(part, float) else part


def conjugates(root: complex) -> Chain | float:
    """A real number, or a pair of complex ones."""
    return chain(root.real, "±", abs(root.imag), "i") if root.imag else root.real
