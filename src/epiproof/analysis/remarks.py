"""Notes on what an analysis assumed or left out."""

from __future__ import annotations

from collections.abc import Iterator

from epiproof.analysis.context import Context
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
    for total, value in context.levels.guessed.items() if context.has_values else ():
        yield notes.NO_TOTAL.at(total=total, value=value)
    if steady and not steady.complete:
        yield notes.INCOMPLETE.at()
    fed = any(piece.is_gain and not piece.drivers for piece in context.pieces)
    counters = [c for c in model.compartments if fed and not any(rate.has(c.symbol) for rate in model.rates)]
    yield from (notes.ACCUMULATES.at(c.span, name=c.symbol) for c in counters if c.rate != 0)
    if steady and steady.continua and not counters:
        yield notes.CONTINUUM.at()
    if context.left_out:
        yield notes.LEFT_OUT.at(what=joined(*dict.fromkeys(context.left_out), separator="; "))
