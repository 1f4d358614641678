"""Floating-point formulas as a graph in which equal parts are one node.

The graph is what NumPy and LLVM code is made from. It holds numbers and operation names only, never a user's text.
A condition is a node whose value is 0 or 1. Every jump or corner of a formula goes through `sign` or `floor`.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

from epiproof.numerics.operations import ARRAY_OPERATIONS

SWITCHES = ("sign", "floor")


class Node:
    """An input, a constant, an operation, or a `sum` whose `data` is an offset and then a weight for each argument."""

    __slots__ = ("__weakref__", "arguments", "data", "operation")
    operation: str
    arguments: tuple[Node, ...]
    data: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return _node, (self.operation, self.arguments, self.data)

    def __add__(self, other: Operand) -> Node:
        return combination([(1.0, self), (1.0, as_node(other))])

    def __sub__(self, other: Operand) -> Node:
        return combination([(1.0, self), (-1.0, as_node(other))])

    def __rsub__(self, other: float) -> Node:
        return combination([(-1.0, self)], other)

    def __neg__(self) -> Node:
        return combination([(-1.0, self)])

    def __mul__(self, other: Operand) -> Node:
        return product([self, as_node(other)])

    def __truediv__(self, other: Operand) -> Node:
        return quotient(self, as_node(other))

    def __rtruediv__(self, other: float) -> Node:
        return quotient(as_node(other), self)

    __radd__ = __add__
    __rmul__ = __mul__


Operand: TypeAlias = Node | float
_NODES: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _node(operation: str, arguments: tuple[Node, ...], data: Any = None) -> Node:
    key = (operation, arguments, data)
    node = _NODES.get(key)
    if node is None:
        node = Node()
        node.operation, node.arguments, node.data = key
        _NODES[key] = node
    return node


def variable(kind: str, index: int = 0) -> Node:
    return _node("input", (), (kind, index))


def variables(kind: str, count: int) -> tuple[Node, ...]:
    return tuple(variable(kind, index) for index in range(count))


def as_node(value: Operand) -> Node:
    return value if isinstance(value, Node) else _node("constant", (), float(value) + 0.0)


ZERO, ONE = as_node(0), as_node(1)


def combination(terms: Iterable[tuple[float, Node]], offset: float = 0.0) -> Node:
    weights: dict[Node, float] = {}
    for weight, term in terms:
        factor, core = _scaled(term)
        if core is ONE:
            offset += weight * factor
        else:
            weights[core] = weights.get(core, 0.0) + weight * factor
    weights = {core: weight for core, weight in weights.items() if weight}
    if not weights:
        return as_node(offset)
    if not offset and list(weights.values()) == [1.0]:
        return next(iter(weights))
    return _node("sum", tuple(weights), (float(offset), *weights.values()))


def total(terms: Iterable[Node]) -> Node:
    return combination((1.0, term) for term in terms)


def product(factors: Iterable[Node]) -> Node:
    weight, result = 1.0, ONE
    for factor, core in map(_scaled, factors):
        weight *= factor
        if core is not ONE:
            result = core if result is ONE else _node("multiply", (result, core))
    return combination([(weight, result)])


def quotient(numerator: Node, denominator: Node) -> Node:
    (above, top), (below, bottom) = _scaled(numerator), _scaled(denominator)
    if not below:
        return apply("divide", numerator, ZERO)
    return combination([(above / below, top if bottom is ONE else _node("divide", (top, bottom)))])


def apply(operation: str, *operands: Operand) -> Node:
    arguments = tuple(map(as_node, operands))
    if all(argument.operation == "constant" for argument in arguments):
        with np.errstate(all="ignore"):
            return as_node(ARRAY_OPERATIONS[operation](*(argument.data for argument in arguments)))
    if operation == "select" and (arguments[0].operation == "constant" or arguments[1] is arguments[2]):
        return arguments[2 if arguments[0] is ZERO else 1]
    return _node(operation, arguments)


def ordered(outputs: Iterable[Node], given: Container[Node] = ()) -> list[Node]:
    """Every node that `outputs` need, each after its arguments. What is `given` needs nothing."""
    done: dict[Node, None] = {}
    pending = list(outputs)[::-1]
    while pending:
        node = pending[-1]
        waiting = [] if node in done or node in given else [part for part in node.arguments if part not in done]
        if waiting:
            pending += waiting[::-1]
        else:
            done[pending.pop()] = None
    return list(done)


def depending(nodes: Sequence[Node], sources: Iterable[Node]) -> set[Node]:
    """`sources`, and those of the ordered `nodes` that use them."""
    found = set(sources)
    for node in nodes:
        if not found.isdisjoint(node.arguments):
            found.add(node)
    return found


def substituted(outputs: Sequence[Node], replacements: Mapping[Node, Node]) -> list[Node]:
    new = dict(replacements)
    for node in ordered(outputs) if new else ():
        if node not in new and not new.keys().isdisjoint(node.arguments):
            new[node] = rebuilt(node, [new.get(argument, argument) for argument in node.arguments])
    return [new.get(node, node) for node in outputs]


def rebuilt(node: Node, arguments: Sequence[Node]) -> Node:
    if node.operation == "sum":
        return combination(zip(node.data[1:], arguments, strict=True), node.data[0])
    special: dict[str, Callable[..., Node]] = {"multiply": Node.__mul__, "divide": quotient}
    return special[node.operation](*arguments) if node.operation in special else apply(node.operation, *arguments)


def listing(outputs: Sequence[Node]) -> str:
    """A text that is the same for the same formulas, in any process."""
    places = {node: place for place, node in enumerate(ordered(outputs))}
    lines = [(node.operation, [places[argument] for argument in node.arguments], node.data) for node in places]
    return repr((lines, [places[node] for node in outputs]))


def _scaled(node: Node) -> tuple[float, Node]:
    if node.operation == "constant":
        return node.data, ONE
    if node.operation == "sum" and len(node.arguments) == 1 and not node.data[0]:
        return node.data[1], node.arguments[0]
    return 1.0, node
