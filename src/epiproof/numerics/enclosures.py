"""Interval arithmetic on a graph: nodes that bound a formula while its inputs range over intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TypeAlias

from epiproof.numerics.graph import Node, Operand, apply, as_node, combination, ordered

Bounds: TypeAlias = tuple[Node, Node]

# Where the functions that are not defined everywhere begin and end. All but acos increase.
_DOMAINS = {
    "log": (0, math.inf),
    "sqrt": (0, math.inf),
    "acosh": (1, math.inf),
    "asin": (-1, 1),
    "acos": (-1, 1),
    "atanh": (-1, 1),
}
_GAMMA_LOWEST = 1.4616321449683623  # where the gamma function turns


def enclosures(outputs: Sequence[Node], ranges: Mapping[Node, Bounds]) -> list[Bounds]:
    bounds = dict(ranges)
    for node in ordered(outputs):
        if node not in bounds and not bounds.keys().isdisjoint(node.arguments):
            bounds[node] = _enclosed(node, [bounds.get(argument, (argument, argument)) for argument in node.arguments])
    return [bounds.get(node, (node, node)) for node in outputs]


def _enclosed(node: Node, inner: list[Bounds]) -> Bounds:
    name = node.operation
    if name == "sum":
        terms = list(zip(node.data[1:], inner, strict=True))
        low = combination(((weight, ends[weight < 0]) for weight, ends in terms), node.data[0])
        return low, combination(((weight, ends[weight > 0]) for weight, ends in terms), node.data[0])
    if name == "multiply" and node.arguments[0] is node.arguments[1]:
        low, high = _magnitude(inner[0])
        return low * low, high * high
    if name in _RULES:
        return _RULES[name](*inner)
    low, high = inner[0]
    if name in _DOMAINS:
        low, high = apply("greatest", low, _DOMAINS[name][0]), apply("least", high, _DOMAINS[name][1])
    return (apply(name, high), apply(name, low)) if name == "acos" else (apply(name, low), apply(name, high))


def _hull(*values: Operand) -> Bounds:
    distinct = list(dict.fromkeys(map(as_node, values)))
    return reduce(lambda a, b: apply("least", a, b), distinct), reduce(lambda a, b: apply("greatest", a, b), distinct)


def _either(condition: Node, yes: tuple[Operand, Operand], no: Bounds) -> Bounds:
    return apply("select", condition, yes[0], no[0]), apply("select", condition, yes[1], no[1])


def _magnitude(x: Bounds) -> Bounds:
    return _hull(x[0], -x[1], 0)[1], apply("greatest", -x[0], x[1])


def _unless_pole(pole: Node, bounds: Bounds) -> Bounds:
    return _either(pole, (-math.inf, math.inf), bounds)


def _times(a: Bounds, b: Bounds) -> Bounds:
    return _hull(*(x * y for x in a for y in b))


def _over(a: Bounds, b: Bounds) -> Bounds:
    return _unless_pole(apply("least", -b[0], b[1]), _hull(*(x / y for x in a for y in b)))


def _power(base: Bounds, exponent: Bounds) -> Bounds:
    # On each side of zero a power is monotone in both arguments; NaN, from a negative base, drops out of the hull.
    nearest_zero = apply("greatest", base[0], apply("least", base[1], 0))
    return _hull(*(apply("pow", x, y) for x in (*base, nearest_zero) for y in exponent))


def _passes(x: Bounds, point: float, period: float) -> Node:
    return apply("floor", (x[1] - point) / period) - apply("floor", (x[0] - point) / period)


def _wave(name: str, crest: float) -> Callable[[Bounds], Bounds]:
    def rule(x: Bounds) -> Bounds:
        low, high = _hull(apply(name, x[0]), apply(name, x[1]))
        trough_inside, crest_inside = _passes(x, crest + math.pi, math.tau), _passes(x, crest, math.tau)
        return apply("select", trough_inside, -1, low), apply("select", crest_inside, 1, high)

    return rule


def _gamma(x: Bounds) -> Bounds:
    lowest = apply("greatest", x[0], apply("least", x[1], _GAMMA_LOWEST))
    return _unless_pole(-x[0], _hull(*(apply("tgamma", point) for point in (*x, lowest))))


def _select(condition: Bounds, yes: Bounds, no: Bounds) -> Bounds:
    return _either(condition[0], yes, _either(condition[1], _hull(*yes, *no), no))


_RULES: dict[str, Callable[..., Bounds]] = {
    "multiply": _times,
    "divide": _over,
    "pow": _power,
    "sin": _wave("sin", math.pi / 2),
    "cos": _wave("cos", 0),
    "tan": lambda x: _unless_pole(_passes(x, math.pi / 2, math.pi), (apply("tan", x[0]), apply("tan", x[1]))),
    "cosh": lambda x: _hull(*(apply("cosh", end) for end in _magnitude(x))),
    "tgamma": _gamma,
    "select": _select,
}
