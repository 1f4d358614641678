"""A fit as a document, as a table of values, and as a model file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from sympy import Function, Symbol

from epiproof.model.model import Model
from epiproof.report.display import describe
from epiproof.report.figures.fitting import fit_figure
from epiproof.report.marks import Styled
from epiproof.report.sections.words import NOTHING, document, listing, model_title, r0_symbol, sentences
from epiproof.studies.fitting.results import LARGEST_SIZE, Estimate, Fit, Series
from epiproof.text.document import Block, Bullets, Document, Inline, Paragraph, Section, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Language, Message, msg

_LIKELIHOODS = {
    "normal": msg("normal errors (least squares)"),
    "poisson": msg("Poisson counts"),
    "negbin": msg("negative binomial counts"),
}


@describe.register
def fit_document(fit: Fit, *, warnings: bool = True) -> Document:
    """The terminal prints the `warnings` by itself."""
    blocks: list[Block] = [_estimates(fit), *_undetermined(fit), _quality(fit), fit_figure(fit)]
    blocks.append(Section(msg("Data and method"), (Bullets(tuple(map(_measured, fit.series))), *_method(fit))))
    if warnings and fit.diagnostics:
        remarks = tuple(sentences(found.message, found.remedy) for found in fit.diagnostics)
        blocks.append(Section(msg("Cautions"), (Bullets(remarks),)))
    return document(fit.model, msg("{title}: fit to data", title=model_title(fit.model)), blocks)


def fit_table(fit: Fit) -> tuple[list[str], Iterator[list[Any]]]:
    rows = (
        [series.column, _text(fit.timeline.label(row[0])), *map(float, row)]
        for series in fit.series
        for row in zip(series.t, series.observed, series.fitted, series.residuals, strict=True)
    )
    return ["series", "when", "t", "observed", "fitted", "residual"], rows


def annotated_model(fit: Fit, language: Language = "en") -> Model:
    """The fitted model, in which each estimate's description says how well it is known."""

    def noted(part: Any, name: str) -> Any:
        if name not in fit.estimates:
            return part
        estimate = fit.estimates[name]
        note = msg("fitted, but not determined by the data") if estimate.identifiable is False else msg("fitted")
        if estimate.identifiable:
            note = msg("fitted, 95% interval {interval}", interval=_interval(estimate))
        return replace(part, description="; ".join(filter(None, (part.description, note.text(language)))))

    return replace(
        fit.model,
        parameters=tuple(noted(p, p.symbol.name) for p in fit.model.parameters),
        compartments=tuple(noted(c, f"{c.symbol}(0)") for c in fit.model.compartments),
    )


def _symbol(name: str) -> Any:
    return Function(name.removesuffix("(0)"))(0) if name.endswith("(0)") else Symbol(name)


def _short(value: float, estimate: Estimate | None = None) -> float:
    """Four digits, or as many as tell the ends of a narrow interval apart."""
    width = estimate.high - estimate.low if estimate and estimate.low is not None and estimate.high else math.inf
    digits = 2 + math.ceil(math.log10(abs(value) / width)) if value and 0 < width < math.inf else 4
    return float(f"{value:.{max(4, digits)}g}")


def _interval(estimate: Estimate) -> Inline:
    if estimate.low is None or estimate.high is None:
        return NOTHING
    has_low, has_high = estimate.low != 0 and math.isfinite(estimate.low), math.isfinite(estimate.high)
    if has_high and (has_low or estimate.identifiable):
        return msg("{low} to {high}", low=_short(estimate.low, estimate), high=_short(estimate.high, estimate))
    if has_low:
        return msg("at least {low}", low=_short(estimate.low))
    return msg("at most {high}", high=_short(estimate.high)) if has_high else msg("any value")


def _estimates(fit: Fit) -> Table:
    named = [(_symbol(name), estimate) for name, estimate in fit.estimates.items()]
    rows = tuple(
        (
            symbol,
            Styled(msg("not determined"), "unsure") if found.identifiable is False else _short(found.value, found),
            _interval(found),
        )
        for symbol, found in (*named, *([(r0_symbol(fit.model), fit.r0)] if fit.r0 else []))
    )
    return Table((msg("quantity"), msg("estimate"), msg("95% interval")), rows, msg("Maximum-likelihood estimates."))


def _undetermined(fit: Fit) -> Iterator[Block]:
    if not fit.converged:
        yield Paragraph(msg("The search did not converge: these are the best values that it reached."), tone="bad")
    for found in fit.confounded:
        kept = [chain(formula, "≈", _short(value)) for formula, value in found.combinations]
        yield Paragraph(
            sentences(
                msg("The data cannot tell {names} apart.", names=listing(map(_symbol, found.names))),
                msg("Every equally good fit has {kept}.", kept=listing(kept)) if kept else None,
            )
        )
    if loose := [chain(_symbol(n), "=", _short(e.value)) for n, e in fit.estimates.items() if e.identifiable is False]:
        yield Paragraph(msg("The fitted curve uses {values}, but other values do as well.", values=listing(loose)))


def _quality(fit: Fit) -> Paragraph:
    return Paragraph(
        msg(
            "{count} observations, {likelihood}: log-likelihood {value}, AIC {aic}.",
            count=fit.observations,
            likelihood=_LIKELIHOODS[fit.likelihood],
            value=round(fit.log_likelihood, 2),
            aic=round(fit.aic, 2),
        )
    )


def _measured(series: Series) -> Message:
    return msg("The column '{column}' measures {formula}.", column=series.column, formula=series.formula)


def _method(fit: Fit) -> Iterator[Block]:
    timeline = fit.timeline
    counted = {
        "start": msg("A row counts the cases in the interval that starts at its time."),
        "end": msg("A row counts the cases in the interval that ends at its time."),
        None: None,
    }
    step = (
        msg("One day") if isinstance(timeline.origin, date) else msg("One unit of '{column}'", column=timeline.column)
    )
    yield Paragraph(
        sentences(
            msg("Time 0 is where '{column}' is {origin}.", column=timeline.column, origin=_text(timeline.origin)),
            msg("{step} is {scale} in the model's time.", step=step, scale=_short(timeline.scale)),
            counted[timeline.dated],
            _noise(fit),
        )
    )
    profiled = any(estimate.identifiable is not None for estimate in fit.estimates.values())
    yield Paragraph(
        sentences(
            msg("{agreeing} of {starts} starts led to this optimum.", agreeing=fit.agreeing, starts=fit.starts),
            msg("The intervals come from the profile likelihood, and take the values that are not estimated as exact.")
            if profiled
            else msg("No intervals were computed, so it is not known whether the data determine these values."),
        )
    )


def _noise(fit: Fit) -> Message | None:
    values = list(dict.fromkeys(_short(series.noise) for series in fit.series if series.noise is not None))
    if not values:
        return None
    if fit.likelihood == "normal":
        return msg("The standard deviation of the errors is {values}.", values=listing(values))
    if values == [LARGEST_SIZE]:
        return msg("The counts scatter no more than Poisson counts.")
    mean, size = Symbol("m"), Symbol("k")
    variance = mean + mean**2 / size
    return msg(
        "A count with mean {mean} has the variance {variance}, where {size} is {values}.",
        mean=mean,
        variance=variance,
        size=size,
        values=listing(values),
    )


def _text(when: date | float) -> str:
    return str(when).removesuffix(".0")
