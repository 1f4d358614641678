"""Exact derivatives of a graph, as more nodes. A jump has derivative zero."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from epiproof.numerics.graph import ONE, ZERO, Node, apply, combination, ordered, total
from epiproof.numerics.translation import power

Key = TypeVar("Key")
_STEP = 1e-6  # the gamma function is differenced: C has no digamma

# From a node's value and its arguments to its partial derivative in each argument.
_PARTIALS: dict[str, Callable[..., tuple[Node, ...]]] = {
    "multiply": lambda value, a, b: (b, a),
    "divide": lambda value, a, b: (1 / b, -value / b),
    "pow": lambda value, a, b: (b * power(a, b - 1), apply("select", value * value, value * apply("log", a), 0)),
    "exp": lambda value, x: (value,),
    "log": lambda value, x: (1 / x,),
    "sqrt": lambda value, x: (0.5 / value,),
    "sin": lambda value, x: (apply("cos", x),),
    "cos": lambda value, x: (-apply("sin", x),),
    "tan": lambda value, x: (1 + value * value,),
    "asin": lambda value, x: (1 / apply("sqrt", 1 - x * x),),
    "acos": lambda value, x: (-1 / apply("sqrt", 1 - x * x),),
    "atan": lambda value, x: (1 / (1 + x * x),),
    "sinh": lambda value, x: (apply("cosh", x),),
    "cosh": lambda value, x: (apply("sinh", x),),
    "tanh": lambda value, x: (1 - value * value,),
    "asinh": lambda value, x: (1 / apply("sqrt", x * x + 1),),
    "acosh": lambda value, x: (1 / apply("sqrt", x * x - 1),),
    "atanh": lambda value, x: (1 / (1 - x * x),),
    "erf": lambda value, x: (2 / math.sqrt(math.pi) * apply("exp", -x * x),),
    "tgamma": lambda value, x: ((apply("tgamma", x + _STEP) - apply("tgamma", x - _STEP)) / (2 * _STEP),),
}


def gradients(outputs: Sequence[Node], inputs: Sequence[Node]) -> list[dict[int, Node]]:
    """For each output, its derivatives that are not zero, by the position of the input."""
    return _forward(outputs, {node: {index: ONE} for index, node in enumerate(inputs)})


def along(outputs: Sequence[Node], velocities: Mapping[Node, Node]) -> list[Node]:
    """The rate of change of each output when the inputs move at `velocities`."""
    found = _forward(outputs, {node: {0: velocity} for node, velocity in velocities.items()})
    return [slopes.get(0, ZERO) for slopes in found]


def _forward(outputs: Sequence[Node], seeds: dict[Node, dict[int, Node]]) -> list[dict[int, Node]]:
    slopes = dict(seeds)
    for node in ordered(outputs):
        if node not in slopes:
            inner = [slopes[argument] for argument in node.arguments]
            slopes[node] = _chain_rule(node, inner) if any(inner) else {}
    return [slopes[node] for node in outputs]


def _chain_rule(node: Node, inner: list[dict[int, Node]]) -> dict[int, Node]:
    if node.operation == "select":
        condition, (_, yes, no) = node.arguments[0], inner
        return {key: apply("select", condition, yes.get(key, ZERO), no.get(key, ZERO)) for key in yes | no}
    if node.operation == "sum":
        return {key: combination(terms) for key, terms in _by_input(node.data[1:], inner).items()}
    if node.operation not in _PARTIALS:
        return {}
    partials = _PARTIALS[node.operation](node, *node.arguments)
    return {key: total(a * b for a, b in terms) for key, terms in _by_input(partials, inner).items()}


def _by_input(factors: Sequence[Key], inner: list[dict[int, Node]]) -> dict[int, list[tuple[Key, Node]]]:
    terms: dict[int, list[tuple[Key, Node]]] = {}
    for factor, slopes in zip(factors, inner, strict=True):
        for key, slope in slopes.items():
            terms.setdefault(key, []).append((factor, slope))
    return terms
