"""Choosing among the systems of equations in one file."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from epiproof.formats.syntax.draft import Draft
from epiproof.model.catalogue.formats import NO_SUCH_SYSTEM, SEVERAL_SYSTEMS
from epiproof.model.catalogue.language import NO_EQUATIONS
from epiproof.model.diagnostics import InputError, Span
from epiproof.text.messages import joined, msg

_LISTED = 20
_System = TypeVar("_System")


def distinct(systems: Iterable[_System], fingerprint: Callable[[_System], Hashable]) -> list[_System]:
    """A system that is written twice counts once, where it first stands."""
    first: dict[Hashable, _System] = {}
    for system in systems:
        first.setdefault(fingerprint(system), system)
    return list(first.values())


def chosen_system(systems: Sequence[tuple[Span, Sequence[str]]], draft: Draft) -> int:
    """The index of the one to read; each is given by its place and its names."""
    if not systems:
        raise InputError(NO_EQUATIONS.at())
    if str(draft.system) in map(str, range(1, len(systems) + 1)):
        return int(str(draft.system)) - 1
    if draft.system is None and len(systems) == 1:
        return 0
    items = (
        msg("{number} (line {line}: {names})", number=str(number), line=str(span.line), names=list(names[:_LISTED]))
        for number, (span, names) in enumerate(systems[:_LISTED], 1)
    )
    listed = joined(*items, separator="; ")
    if draft.system is None:
        raise InputError(SEVERAL_SYSTEMS.at(systems[0][0], systems=listed))
    raise InputError(NO_SUCH_SYSTEM.at(number=str(draft.system), systems=listed))
