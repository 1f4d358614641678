"""Names that another language can take."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection
from graphlib import TopologicalSorter
from itertools import count

from sympy import Symbol

from epiproof.formats.syntax.soundness import needed_by_equations
from epiproof.model.model import Definition, Model
from epiproof.model.names import spelt_out


def in_ascii(name: str) -> str:
    text = re.sub(r"[^A-Za-z0-9_]", "", unicodedata.normalize("NFKD", spelt_out(name))).lstrip("_")
    return text if text[:1].isalpha() else f"x{text}"


def legal_names(
    model: Model,
    taken: Collection[str],
    *,
    spell: Callable[[str], str] = in_ascii,
    key: Callable[[str], str] = str,
    longest: int = 60,
) -> dict[Symbol, str]:
    """A distinct name for each symbol, changed as little as the language allows. `key` says which names are equal."""
    symbols = [*model.states, *(item.symbol for item in (*model.parameters, *model.definitions))]  # type: ignore[attr-defined]
    used, names = set(map(key, taken)), {}
    for symbol in sorted(symbols, key=lambda symbol: spell(symbol.name)[:longest] != symbol.name):
        stem = spell(symbol.name)[:longest]
        others = (
            f"{stem[: longest - len(tail)]}{tail}" for tail in (f"_{'x' if n == 1 else f'x{n}'}" for n in count(1))
        )
        names[symbol] = stem if key(stem) not in used else next(name for name in others if key(name) not in used)
        used.add(key(names[symbol]))
    return names


def working_definitions(model: Model) -> list[Definition]:
    """The definitions that can be computed along a trajectory, each after those that it uses."""
    written = {definition.symbol: definition for definition in model.definitions}
    uses = {symbol: sorted(d.expression.free_symbols & written.keys(), key=str) for symbol, d in written.items()}
    wanted = {*needed_by_equations(model), *model.reported}
    for event in model.events:
        wanted |= event.trigger.free_symbols.union(*(value.free_symbols for _, value in event.assignments))
    ordered = list(TopologicalSorter(uses).static_order())
    for symbol in reversed(ordered):
        wanted |= set(uses[symbol]) if symbol in wanted else set()
    return [written[symbol] for symbol in ordered if symbol in wanted]


def one_line(text: str) -> str:
    """Text that cannot break out of a comment."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
