"""The statements of a file, whatever its format, before their names are looked up."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from epiproof.formats import limits
from epiproof.formats.syntax.parser import Dialect, Node, parse
from epiproof.formats.syntax.passage import Passage
from epiproof.model.diagnostics import Diagnostic, InputError, Span


@dataclass(frozen=True)
class Statement:
    """`name` on the left and `formula` on the right. The formula is None if it is absent or could not be read."""

    name: str
    span: Span
    formula: Node | None = None
    description: str = ""
    arguments: tuple[str, ...] = ()
    restated: Passage | None = None  # the end of a chain of equalities


@dataclass(frozen=True)
class Arrow:
    source: Statement | None
    target: Statement | None
    rate: Node


@dataclass(frozen=True)
class Heading:
    """A statement that begins with a keyword: `scenario NAME: …` has the keyword, a label and a body."""

    keyword: str
    label: str
    body: Passage
    description: str = ""


@dataclass
class Draft:
    dialect: Dialect = field(default_factory=Dialect)
    equations: list[Statement] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    assignments: list[Statement] = field(default_factory=list)  # parameters, definitions and functions
    initials: list[Statement] = field(default_factory=list)
    declared: list[Statement] = field(default_factory=list)  # parameters without a value
    distributions: list[Statement] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)
    # Whether an undeclared name is a parameter; a paper or a script may leave some values to be given later.
    inference: Literal["if none is declared", "always"] = "if none is declared"
    single_letters: bool = False  # typeset mathematics, in which `ab` is a product
    offered: list[str] = field(default_factory=list)  # names that a table of values declares
    words: list[str] = field(default_factory=list)  # typeset as one name, and so never split when inferring
    folder: Path | None = None  # of the model's file; without one, nothing is read from the disk
    system: int | str | None = None  # which one, in a file with several
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def errors(self) -> list[Diagnostic]:
        return [diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "error"]

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an error and go on, so that the user hears of several at a time."""
        try:
            yield
        except InputError as error:
            self.diagnostics += error.diagnostics
            if len(self.errors) >= limits.ERRORS_SHOWN:
                self.raise_errors()

    def formula(self, passage: Passage) -> Node | None:
        with self.collecting():
            return parse(passage, self.dialect)
        return None

    def raise_errors(self) -> None:
        if errors := dict.fromkeys(self.errors):
            ordered = sorted(errors, key=lambda error: (error.span.line, error.span.column) if error.span else (0, 0))
            raise InputError(ordered[: limits.ERRORS_SHOWN])
