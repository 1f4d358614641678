"""Which sets of compartments can be the positive ones at an equilibrium."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from sympy import Symbol

from epiproof.algebra.faces import Row, faces
from epiproof.analysis.context import Context


class FaceSearch:
    """With the compartments in `zero` empty, and if `diseased`, with some infected one positive."""

    def __init__(self, context: Context, zero: Collection[Symbol], diseased: bool) -> None:
        self.context, self.zero, self.diseased = context, zero, diseased
        infected = context.infection.infected
        # The infected come first because they decide most of the others.
        self.order = [*infected, *(state for state in context.model.states if state not in infected)]

    def faces(self, rows: Sequence[Row], divisors: Sequence[Row] = ()) -> Iterator[frozenset[Symbol]]:
        """The bits of the rows are in `order`."""
        someone = {(True, 1 << place) for place in range(len(self.context.infection.infected))}
        zero = [self.order.index(state) for state in self.zero]
        found = faces(rows, len(self.order), zero, [*divisors, *[someone] * self.diseased])
        return (frozenset(self.order[place] for place in face) for face in found)
