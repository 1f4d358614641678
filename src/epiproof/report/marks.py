"""What a report adds to the document tree: emphasis, cross-references and diagrams."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from numbers import Number
from typing import Literal

from epiproof.text.document import Block, Equation, Figure, Inline, Section, Table

Style = Literal["italic", "plain", "good", "bad", "unsure"]  # all but the first are bold, in the colour of that tone
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Styled:
    content: Inline
    style: Style


@dataclass(frozen=True, eq=False)
class Mention:
    """Shown as "Table 2", "Figure 3" or "(1)". A run of equations is numbered only if its first is mentioned."""

    block: Table | Figure | Equation


@dataclass(frozen=True)
class Diagram(Figure):
    """A figure that LaTeX can also draw itself."""

    tikz: Callable[[], str] = field(default=str, compare=False)


def every_block(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from every_block(block.blocks)


def is_number(value: Inline) -> bool:
    return isinstance(value, Number) or bool(getattr(value, "is_Number", False))


def printable(text: str) -> str:
    """Control characters would steer a terminal, and XML forbids them."""
    return _CONTROL.sub(" ", text)
