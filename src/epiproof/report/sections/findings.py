"""The answer in a few plain sentences."""

from __future__ import annotations

from sympy import Float

from epiproof.analysis.results import Analysis, ReproductionNumber, Verdict
from epiproof.model.model import TIME
from epiproof.report.sections import threshold
from epiproof.report.sections.words import equilibrium_names, listing, r0_symbol, sentences
from epiproof.text.document import Inline
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg


def findings(analysis: Analysis) -> list[Inline]:
    found = [
        _held(analysis),
        _reproduction(analysis.r0, analysis)
        if analysis.r0
        else sentences(msg("There is no basic reproduction number."), analysis.no_r0),
        long_run(analysis),
        analysis.competition and threshold.outcome(analysis.competition),
        analysis.bifurcation and threshold.crossing(analysis.bifurcation, analysis),
    ]
    if missing := analysis.model.missing_values:
        found.append(msg("No value is given for {names}, so the analysis is in symbols only.", names=listing(missing)))
    return [finding for finding in found if finding]


def _held(analysis: Analysis) -> Message | None:
    text = msg("The model changes with time. R0, the equilibria and the theorems are for its rates held fixed.")
    return text if analysis.written.events or any(rate.has(TIME) for rate in analysis.written.rates) else None


def _reproduction(r0: ReproductionNumber, analysis: Analysis) -> Message | None:
    if r0.value is None:
        return None
    distance = abs(r0.value - 1)
    shown = chain(r0_symbol(analysis.model), "≈", Float(r0.value, 14) if distance < 1e-5 else r0.value)
    if failed := [item.label for item in r0.hypotheses if item.verdict is Verdict.FAILS]:
        text = msg(
            "The basic reproduction number is {r0}. The method's condition {labels} fails, "
            "so it need not be a threshold.",
            labels=listing(failed),
        )
    elif distance < 1e-12:
        text = msg("The basic reproduction number is {r0}, exactly at the threshold.")
    elif r0.value < 1:
        text = msg("The basic reproduction number is {r0}, below 1: a few infections cannot start an outbreak.")
    else:
        text = msg("The basic reproduction number is {r0}, above 1: a few infections are enough to start an outbreak.")
    each = [chain(r0_symbol(analysis.model, n), "≈", p.value) for n, p in r0.diseases.items() if p.value is not None]
    return sentences(text.fill(r0=shown), msg("It is the maximum of {each}.", each=listing(each)) if each[1:] else None)


def long_run(analysis: Analysis) -> Message | None:
    """Which equilibria there are at the given values, and which of them are stable."""
    points = analysis.equilibria
    if not points:
        return None
    names = equilibrium_names(points)
    stable = [name for name, point in zip(names, points, strict=True) if point.stability == "stable"]
    if len(points) == 1:
        certain = msg("At these values the only equilibrium is the {names} one.")
        count = certain if analysis.equilibria_complete else msg("At these values one equilibrium was found: {names}.")
    else:
        certain = msg("At these values there are {count} equilibria: {names}.")
        count = (
            certain if analysis.equilibria_complete else msg("At these values {count} equilibria were found: {names}.")
        )
    if len(stable) > 1:
        verdict = msg("The {stable} equilibria are each locally stable, so the outcome depends on the initial values.")
    elif stable:
        alone = msg("It is locally asymptotically stable.")
        verdict = alone if len(points) == 1 else msg("The {stable} equilibrium is locally asymptotically stable.")
    elif all(point.stability == "unstable" for point in points):
        none = msg("None of them is stable, so solutions may keep oscillating.")
        verdict = msg("It is unstable.") if len(points) == 1 else none
    else:
        verdict = msg("The eigenvalues do not show a stable equilibrium: the largest real part is zero.")
    return sentences(count.fill(count=len(points), names=listing(names)), verdict.fill(stable=listing(stable or [""])))
