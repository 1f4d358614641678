"""A formula as it is set on the page: ordered and bracketed, but in no notation yet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Name:
    text: str  # as the model spells it


@dataclass(frozen=True)
class Number:
    text: str  # without a sign; may hold an exponent, as in 1e-9


@dataclass(frozen=True)
class Mark:
    """An operator, a relation, a comma or a lone bracket."""

    text: str


@dataclass(frozen=True)
class Word:
    """Upright text."""

    text: str


@dataclass(frozen=True)
class Row:
    """Items side by side. All kinds but a product hold their signs as `Mark`s."""

    kind: Literal["product", "quotient", "sum", "chain"]
    items: tuple[Node, ...]


@dataclass(frozen=True)
class Fraction:
    top: Node
    bottom: Node


@dataclass(frozen=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Root:
    inner: Node


@dataclass(frozen=True)
class Fenced:
    inner: Node
    brackets: str = "()"


@dataclass(frozen=True)
class Call:
    head: Name | Word
    inner: Node


@dataclass(frozen=True)
class Differential:
    sign: Literal["d", "∂"]
    inner: Node


@dataclass(frozen=True)
class Limits:
    """An integral sign with its limits."""

    low: Node
    high: Node


@dataclass(frozen=True)
class Grid:
    rows: tuple[tuple[Node, ...], ...]


@dataclass(frozen=True)
class Cases:
    """Values and their conditions; None stands for "otherwise"."""

    branches: tuple[tuple[Node, Node | None], ...]


Node: TypeAlias = (
    Name | Number | Mark | Word | Row | Fraction | Power | Root | Fenced | Call | Differential | Limits | Grid | Cases
)
PLUS, MINUS, COMMA = Mark("+"), Mark("-"), Mark(",")
ONE, ZERO = Number("1"), Number("0")


def listed(items: Iterable[Node], mark: Mark = COMMA) -> Node:
    parts = [part for item in items for part in (mark, item)][1:]
    return parts[0] if len(parts) == 1 else Row("chain", tuple(parts))


def as_factor(node: Node) -> Node:
    return Fenced(node) if isinstance(node, Row) and node.kind in ("sum", "chain") else node


def as_divisor(node: Node) -> Node:
    return Fenced(node) if isinstance(node, Row | Fraction) else node


def slashed(fraction: Fraction) -> Row:
    """The same fraction on one line."""
    return Row("quotient", (as_factor(fraction.top), Mark("/"), as_divisor(fraction.bottom)))


def children(node: Node) -> Iterator[Node]:
    match node:
        case Row(_, items):
            yield from items
        case Fraction(first, second) | Power(first, second) | Call(first, second) | Limits(first, second):
            yield from (first, second)
        case Root(inner) | Fenced(inner) | Differential(_, inner):
            yield inner
        case Grid(rows) | Cases(rows):
            yield from (cell for row in rows for cell in row if cell is not None)
