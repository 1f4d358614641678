"""The one document tree that the terminal, every report format and the page render."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

    from epiproof.text.messages import Language

# Anything that may stand in a field of a `Message`: text, a number, a SymPy object, a message or a tuple of these.
Inline: TypeAlias = Any
Tone = Literal["plain", "good", "bad", "unsure"]


@dataclass(frozen=True)
class Paragraph:
    content: Inline
    lead: Inline = None  # set in bold before the content: "Theorem 1.", "Proof."
    tone: Tone = "plain"


@dataclass(frozen=True)
class Equation:
    """Displayed mathematics: `left = right`, or `right` alone. Either may be a SymPy matrix or `Tuple`."""

    left: Any
    right: Any
    value: float | None = None  # shown after the formula as "≈ value"
    note: Inline = None


@dataclass(frozen=True)
class Bullets:
    items: tuple[Inline, ...]


@dataclass(frozen=True)
class Table:
    header: tuple[Inline, ...]
    rows: tuple[tuple[Inline, ...], ...]
    caption: Inline = None


@dataclass(frozen=True)
class Listing:
    """Text in a fixed-width font, kept as it is."""

    text: str


@dataclass(frozen=True)
class Figure:
    """Drawn only by the outputs that show pictures."""

    name: str
    draw: Callable[[Language], Drawing] = field(compare=False)
    caption: Inline = None


@dataclass(frozen=True)
class Section:
    title: Inline
    blocks: tuple[Block, ...]


Block: TypeAlias = Paragraph | Equation | Bullets | Table | Listing | Figure | Section


@dataclass(frozen=True)
class Document:
    title: Inline
    blocks: tuple[Block, ...]
    compartments: tuple[str, ...] = ()  # printed last in a product and in this order: β S I, not I S β
