"""How a model is to be split, and the names that its parts get."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from sympy import Expr, Symbol

from epiproof.model.diagnostics import Span
from epiproof.model.model import Model
from epiproof.model.names import name_key

Matrix = Sequence[Sequence[Expr]]
SYMBOLIC_GROUPS = 4  # up to this many, contacts, ageing and movement are named parameters; beyond, plain numbers


@dataclass(frozen=True)
class Movement:
    compartments: tuple[Symbol, ...]  # empty for all
    rates: Mapping[tuple[int, int], Expr]  # from one group to another
    span: Span | None = None


@dataclass(frozen=True)
class Plan:
    names: tuple[str, ...]
    shares: tuple[Expr, ...]  # of the whole population
    contacts: Matrix | None = None  # a row for each group that makes the contacts; None for random mixing
    separate: bool = False  # contacts stay within each group
    values: Mapping[Symbol, Sequence[Expr]] = field(default_factory=dict)  # of parameters, or of compartments at time 0
    ageing: Sequence[Expr] = ()  # from each group but the last into the next
    births: Sequence[Expr] | None = None  # factors of the terms that enter the first group; None to find them
    movements: Sequence[Movement] = ()
    shared: frozenset[Symbol] = frozenset()  # compartments that are not split
    span: Span | None = None


class Names:
    """Symbols for each group that clash with none of the model's. Names such as `0-4` are replaced by numbers."""

    def __init__(self, model: Model, groups: Sequence[str]) -> None:
        own = [symbol.name for symbol in (*model.states, *model.meanings, *(p.symbol for p in model.parameters))]
        self._taken = set(map(name_key, own))
        numbered = ([f"{'g' * length}{index + 1}" for index in range(len(groups))] for length in count())
        if all(re.fullmatch(r"[^\W\d_][^\W_]*", name) for name in groups) and self._are_free(own, groups):
            self.suffixes = list(groups)
        else:
            self.suffixes = next(suffixes for suffixes in numbered if self._are_free(own, suffixes))
        self._taken |= {name_key(f"{name}_{suffix}") for name in own for suffix in self.suffixes}

    def _are_free(self, stems: Sequence[str], suffixes: Sequence[str]) -> bool:
        keys = {name_key(f"{stem}_{suffix}") for stem in stems for suffix in suffixes}
        return len(keys) == len(stems) * len(suffixes) and self._taken.isdisjoint(keys)

    def of(self, stem: Symbol | str, *groups: int) -> Symbol:
        return Symbol("_".join([str(stem), *(self.suffixes[group] for group in groups)]))

    def new_stem(self, wishes: Iterable[str]) -> str:
        """The first wish, or failing all the last one lengthened, that begins no name so far."""
        *firsts, last = wishes
        for stem in (*firsts, *(last + "x" * length for length in range(len(self._taken) + 1))):
            key = name_key(stem)
            begins_name = any(taken == key or taken.startswith(f"{key}_") for taken in self._taken)
            if not begins_name and self._are_free([stem], self.suffixes):
                break
        self._taken.add(key)
        return stem
