"""Notes on what an analysis assumed or left out."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Symbol

from epiproof.analysis.context import MOST_SYMBOLIC, Context
from epiproof.analysis.signs import always
from epiproof.analysis.steady import Steady
from epiproof.model.catalogue import analysis as notes
from epiproof.model.diagnostics import Diagnostic
from epiproof.text.messages import joined


def remarks(context: Context, steady: Steady | None) -> Iterator[Diagnostic]:
    model = context.model
    if not context.has_values:
        yield notes.NO_VALUES.at(
            names=[p.symbol for p in model.parameters if p.value is None and p.symbol in context.needed]
        )
    counted: set[Symbol] = set()
    for total, value in context.levels.guessed.items() if context.has_values else ():
        if total.has(*context.infection.susceptible) and not total.free_symbols < counted:
            counted |= total.free_symbols
            yield notes.NO_TOTAL.at(total=total, value=value)
    yield from open_shares(context)
    if steady and not steady.complete:
        yield notes.INCOMPLETE.at()
    fed = any(piece.is_gain and not piece.drivers for piece in context.pieces)
    counters = [c for c in model.compartments if fed and not any(rate.has(c.symbol) for rate in model.rates)]
    yield from (notes.ACCUMULATES.at(c.span, name=c.symbol) for c in counters if c.rate != 0)
    if steady and steady.continua and not counters:
        yield notes.CONTINUUM.at()
    if context.left_out:
        yield notes.LEFT_OUT.at(what=joined(*dict.fromkeys(context.left_out), separator="; "))


def open_shares(context: Context) -> Iterator[Diagnostic]:
    """A factor 1 - p that nothing keeps positive stands in the way of most proofs."""
    for share in (difference for difference in context.differences if difference.as_coeff_Add()[0] == 1):
        if len(context.model.states) <= MOST_SYMBOLIC and not always(context, share, ">="):
            span = next(piece.term.span for piece in context.pieces if piece.coefficient.has(share))
            yield notes.OPEN_SHARE.at(span, share=share, bound=1 - share)
