"""What the equations say about a model before anything is solved."""

from __future__ import annotations

from sympy import Add, Expr

from epiproof.algebra.calculus import Point, as_float
from epiproof.analysis.context import Context
from epiproof.analysis.preparation import prepare
from epiproof.analysis.region import boundedness, nonnegativity, stages
from epiproof.analysis.results import Structure, Total, Verdict
from epiproof.analysis.totals import total
from epiproof.model.model import Model


def structure(model: Model) -> Structure:
    """Flows, conserved totals, infected compartments, diseases and the invariant region."""
    return structure_of(prepare(model)[0])


def structure_of(context: Context) -> Structure:
    def value(expression: Expr) -> float | None:
        values = context.completed(context.model.values)
        return as_float(Point(values)(expression)) if expression.free_symbols <= values.keys() else None

    conserved = []
    for weights, law in zip(context.conserved, context.laws, strict=True):
        symbol = law.level if law.level.is_Symbol else context.namer.fresh("N")
        conserved.append(Total(symbol, total(weights), value=value(law.level)))
    nonnegative = nonnegativity(context)
    bounded = boundedness(context, nonnegative)
    found = stages(context) if nonnegative.verdict is Verdict.HOLDS else []
    return Structure(
        flows=context.flows,
        infections=context.infections,
        conserved=tuple(conserved),
        infected=context.infection.infected,
        diseases=context.infection.diseases,
        nonnegative=nonnegative,
        bounded=bounded,
        region=tuple(Total(stage.symbol, Add(*stage.members), stage.bound, value(stage.bound)) for stage in found),
    )
