"""How the measures of a study, and estimates with intervals, are named and written."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sympy import Symbol

from epiproof.text.document import Inline
from epiproof.text.messages import joined, msg

if TYPE_CHECKING:
    from epiproof.studies.ensembles.measures import Measure
    from epiproof.studies.ensembles.summaries import Correlation, Estimate

_LONGEST = 4  # names in a formula that is still a label


def measure_name(measure: Measure) -> Inline:
    symbols = measure.expression.free_symbols
    if measure.kind == "final-size":
        return msg("final size")
    if any(symbol.name.startswith("∫") for symbol in symbols) or "incidence" in measure.name:
        return measure.name
    if len(symbols) > _LONGEST and "(" in measure.name:
        return measure.name
    what = measure.expression if len(symbols) <= _LONGEST or measure.kind == "formula" else msg("all infected")
    names = {
        "peak": msg("peak of {what}", what=what),
        "peak-time": msg("time of the peak of {what}", what=what),
        "final": msg("final {what}", what=what),
        "endemic": msg("endemic {what}", what=what),
    }
    return names.get(measure.kind, what)


def varied_name(name: str) -> Inline:
    """A parameter, or an initial value such as I(0)."""
    return joined(Symbol(name.removesuffix("(0)")), "(0)", separator="") if name.endswith("(0)") else Symbol(name)


def short(value: float, digits: int = 4) -> Inline:
    """Sampling supports few digits."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else "–"


def fixed(value: float) -> str:
    return f"{value:z.3f}".replace("-", "−") if math.isfinite(value) else "–"


def interval(estimate: Estimate | Correlation) -> Inline:
    return f"[{fixed(estimate.low)}, {fixed(estimate.high)}]" if math.isfinite(estimate.value) else "–"
