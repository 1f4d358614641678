"""The answer to a slider: R0, the equilibria and the trajectory at other values."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from epiproof.algebra.calculus import Point, as_float, sign
from epiproof.analysis.analyze import findings
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import healthy_totals
from epiproof.analysis.equilibria import described, totals_at
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, Analysis, Verdict
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import EpiproofError
from epiproof.model.model import Model
from epiproof.model.values import with_values
from epiproof.report.figures.style import time_unit
from epiproof.report.json.trajectory import trajectory_json
from epiproof.studies.experiments import drawn_run, telling_horizon
from epiproof.text.messages import joined
from epiproof.web import requests as ask
from epiproof.web.jobs.analysing import at_values
from epiproof.web.jobs.memory import analysed
from epiproof.web.pool import REMEMBERED
from epiproof.web.replies import Json, Tell, listed


def explore(request: ask.Explore, _: Tell) -> Json:
    base, context = analysed(request.model)
    model, language = with_values(base.written, request.moved), request.language
    found = base if not request.moved else _revalued(base, context, model) or findings(model)[0]
    try:
        run = drawn_run(model, _horizon(request.model))
        trajectory, remarks = {**trajectory_json(run), "unit": joined(time_unit(model)).text(language)}, run.diagnostics
    except EpiproofError as error:
        trajectory, remarks = None, error.diagnostics
    r0 = found.r0
    return {
        "r0": r0 and {"value": r0.value, "diseases": {name: {"value": p.value} for name, p in r0.diseases.items()}},
        "equilibria": [{"name": p.name, "state": dict(p.state), "stability": p.stability} for p in found.equilibria],
        "equilibria_complete": found.equilibria_complete,
        "trajectory": trajectory,
        "html": at_values(found, language),
        "diagnostics": listed([*(d for d in found.diagnostics if d not in base.diagnostics), *remarks], language),
    }


@lru_cache(REMEMBERED)
def _horizon(source: ask.Source) -> float | None:
    """That of the model's own values, so that the axis stays still."""
    return telling_horizon(analysed(source)[0])


def _revalued(base: Analysis, context: Context, model: Model) -> Analysis | None:
    """R0 and the equilibria from the algebra at hand. None if it does not cover these values."""
    if not _is_same_case(base, context, model):
        return None
    values = {symbol: model.values[symbol] for symbol in context.model.values}
    instance = Instance(context, values)
    points = tuple(described(context, values, state) for state in instance.steady.states)
    found = replace(base, equilibria=points, equilibria_complete=instance.steady.complete)
    if context.infection.leak or not context.infection.infected:
        return found  # there is no R0 at any such values
    if base.r0 is None or not (numbers := instance.reproduction_numbers):
        return None
    value = as_float(numbers[context.r0_name()])
    if value <= 1 and any(point.name == DISEASE_FREE and point.stability == "unstable" for point in points):
        return None  # a condition of the method may have failed
    diseases = {
        name: replace(part, value=as_float(numbers[reproduction_symbol(name)]))
        for name, part in base.r0.diseases.items()
    }
    return replace(found, r0=replace(base.r0, value=value, diseases=diseases))


def _is_same_case(base: Analysis, context: Context, model: Model) -> bool:
    """The algebra took some things from the values: totals, ties such as births = deaths, zeros and signs."""
    own, values = base.written, model.values
    if not context.has_values or values.keys() != own.values.keys():
        return False
    if model.initial_state != own.initial_state and (totals_at(context, values) or healthy_totals(context)):
        return False
    changed = {symbol for symbol, value in values.items() if value != own.values[symbol]}
    ties = (d for d in context.model.definitions if d.symbol in values)
    tied = set().union(*({d.symbol, *d.expression.free_symbols} for d in ties))
    before, after = Point(own.values), Point(values)
    return (
        changed.isdisjoint(tied)
        and all(values[symbol] != 0 for symbol in changed)
        and context.in_range(values)
        and all(sign(before(difference)) == sign(after(difference)) for difference in context.differences)
        and not (base.r0 and any(hypothesis.verdict is Verdict.FAILS for hypothesis in base.r0.hypotheses))
    )
