"""Makes a model ready for analysis: frozen in time, and with the coincidences that it relies on written in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from flint import arb
from sympy import Basic, Expr, Heaviside, Piecewise, Rational, S, Symbol

from epiproof.algebra.calculus import Point
from epiproof.analysis.context import Context
from epiproof.analysis.totals import balances, conservation_laws
from epiproof.model.catalogue.analysis import FROZEN, TIED, TOO_LARGE, UNDEFINED
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import TIME, Assumption, Definition, Model

MOST_COMPARTMENTS = 200


def prepare(model: Model, time: float | Expr = 0, effort: float = 1) -> tuple[Context, list[Diagnostic]]:
    if len(model.states) > MOST_COMPARTMENTS:
        raise InputError(TOO_LARGE.at(count=len(model.states), most=MOST_COMPARTMENTS))
    notes = []
    if model.events or any(model.expand(term.expression).has(TIME) for c in model.compartments for term in c.terms):
        moment = time if isinstance(time, Basic) else Rational(str(time))
        notes.append(FROZEN.at(time=moment if moment.is_Integer else float(moment)))
        model = _frozen(model, moment)
    context = Context(model, effort)
    if context.has_values:
        _require_defined(context)
    while context.has_values and (tie := _coincidence(context)):
        parameter = next(p for p in context.model.parameters if p.symbol == tie[0])
        notes.append(TIED.at(parameter.span, parameter=tie[0], value=tie[1]))
        tied = replace(
            context.model,
            parameters=tuple(p for p in context.model.parameters if p is not parameter),
            definitions=(*context.model.definitions, Definition(*tie, parameter.description, parameter.span)),
            assumptions=tuple(a for a in context.model.assumptions if a.relation.xreplace(dict([tie])).is_Relational),
        )
        context = Context(tied, effort)
    return context, notes


def _frozen(model: Model, moment: Expr) -> Model:
    """A switch whose time is a parameter stays on the side where the values put it, and that is assumed."""
    assumed = []

    def branch(*pairs: Basic) -> Expr:
        conditions = [model.expand(pair.cond).xreplace({TIME: moment}) for pair in pairs]
        known = all(condition.free_symbols <= model.values.keys() for condition in conditions)
        for pair, condition in zip(pairs, conditions, strict=True) if known else ():
            truth = bool(Point(model.values).truth(condition))
            side = condition if truth else ~condition
            if side.is_Relational and side.rel_op not in ("==", "!="):
                assumed.append(Assumption(side))
            if truth:
                return pair.expr
        return Piecewise(*pairs)

    frozen = _rewritten(
        replace(model, events=()),
        lambda e: e.replace(Heaviside, _step).replace(Piecewise, branch).xreplace({TIME: moment}),
    )
    return replace(frozen, assumptions=(*model.assumptions, *dict.fromkeys(assumed)))


def _step(argument: Expr, at_zero: Expr) -> Expr:
    return Piecewise((1, argument > 0), (0, argument < 0), (at_zero, True))


def _rewritten(model: Model, rewrite: Callable[[Expr], Expr]) -> Model:
    return replace(
        model,
        compartments=tuple(
            replace(c, terms=tuple(replace(term, expression=rewrite(term.expression)) for term in c.terms))
            for c in model.compartments
        ),
        definitions=tuple(replace(d, expression=rewrite(d.expression)) for d in model.definitions),
        flows=tuple(replace(flow, rate=rewrite(flow.rate)) for flow in model.flows),
    )


def _require_defined(context: Context) -> None:
    point = Point(context.model.values)
    for piece in context.pieces:
        if not arb(point(piece.coefficient)).is_finite():
            raise InputError(UNDEFINED.at(piece.term.span, name=piece.compartment))


def _coincidence(context: Context) -> tuple[Symbol, Expr] | None:
    """A parameter whose value alone lets the population be at rest without disease: no import, or births = deaths."""
    model, infection = context.model, context.infection
    zeros = [symbol for symbol, value in model.values.items() if value == 0]
    for piece in infection.leak:
        for symbol in (symbol for symbol in zeros if piece.coefficient.xreplace({symbol: S.Zero}) == 0):
            return symbol, S.Zero
    if infection.leak:
        return None
    healthy = [state for state in model.states if state not in infection.infected]
    general = balances(context.pieces, infection.infected)
    for law in conservation_laws(healthy, balances(context.pieces, infection.infected, model.values)):
        if set(law.values()) != {1}:
            continue
        sums: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for product, row in general.items():
            coefficient, shape = product.as_independent(*healthy, as_Add=False)
            sums[shape] += coefficient * sum(weight * row.get(state, 0) for state, weight in law.items())
        for net in (net for net in sums.values() if net != 0):
            linear = [p.symbol for p in model.parameters if net.has(p.symbol) and not net.diff(p.symbol).has(p.symbol)]
            for symbol in sorted(linear, key=lambda s: (model.values[s] != 0, sum(r.count(s) for r in model.rates))):
                if net.diff(symbol).xreplace(model.values) != 0:
                    return symbol, (-net.xreplace({symbol: S.Zero}) / net.diff(symbol)).factor()
    return None
