"""Values that break an assumption, put a proportion outside 0 to 1, or make a rate negative."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Expr, Mul, S, Symbol, cos, sin

from epiproof.algebra.calculus import Point, as_float, sign
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.roles import Roles
from epiproof.model.catalogue.misprints import AGAINST_ASSUMPTION, NEGATIVE_RATE, NOT_A_PROPORTION
from epiproof.model.diagnostics import Diagnostic, Span
from epiproof.model.model import Model, Term
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg

_PROPORTION = re.compile(r"(the )?(proportion|fraction|share|probability|proporsi|peluang|probabilitas)\b", re.I)
_RATE = re.compile(r"\b(rate|per|laju|times)\b|/", re.I)


@dataclass(frozen=True)
class Setting:
    """The values in force, or those of another scenario, and where each is given."""

    values: Mapping[Symbol, Expr]
    places: Mapping[Symbol, Span | None]
    changed: frozenset[Symbol] | None = None  # of another scenario

    def covers(self, expression: Expr) -> bool:
        names = expression.free_symbols
        return bool(names) and names <= self.values.keys() and (self.changed is None or bool(names & self.changed))

    def blame(self, expression: Expr) -> list[Symbol]:
        """Its parameters, the likeliest culprit first."""
        names = [name for name in self.values if name in expression.free_symbols]
        return sorted(names, key=lambda name: (name not in (self.changed or names), bool(0 <= self.values[name] <= 1)))

    def given(self, names: list[Symbol]) -> list[Expr]:
        return [chain(name, "=", _shown(self.values[name])) for name in names]


def values_out_of_range(roles: Roles, findings: Findings) -> None:
    factors = dict(_signed_factors(roles, findings))
    for setting in _settings(roles.model):
        blamed: set[Symbol] = set()
        for names, warning in (
            *_proportions(roles, setting),
            *_assumptions(roles.model, setting),
            *_negative_rates(factors, setting),
        ):
            if blamed.isdisjoint(names):
                blamed.add(names[0])
                findings.add(warning)


def _settings(model: Model) -> Iterator[Setting]:
    places = {parameter.symbol: parameter.span for parameter in model.parameters}
    own = {name: s.span for s in model.scenarios if s.name == model.scenario for name, _ in s.values}
    yield Setting(model.values, places | own)
    base = (model.base or model).values
    for scenario in (scenario for scenario in model.scenarios if scenario.name != model.scenario):
        values = {name: model.expand(value).xreplace(base) for name, value in scenario.values if name in places}
        values = {name: value for name, value in values.items() if value.is_number}
        yield Setting(base | values, dict.fromkeys(places, scenario.span), frozenset(values))


def _shown(value: Expr) -> Expr | float:
    return value if value.is_Integer else float(value)


def _proportions(roles: Roles, setting: Setting) -> Iterator[tuple[list[Symbol], Diagnostic]]:
    for parameter in roles.model.parameters:
        name, words = parameter.symbol, parameter.description
        is_one = name in roles.ledger.proportions.certain or (_PROPORTION.match(words) and not _RATE.search(words))
        if is_one and setting.covers(name) and not 0 <= (value := setting.values[name]) <= 1:
            advice: Message = msg("Give it a value from 0 to 1.")
            if 2 <= value <= 100:
                advice = msg("If that is a percentage, write {right}.", right=chain(name, "=", _shown(value / 100)))
            yield [name], NOT_A_PROPORTION.at(setting.places[name], name=name, value=_shown(value), advice=advice)


def _assumptions(model: Model, setting: Setting) -> Iterator[tuple[list[Symbol], Diagnostic]]:
    point = Point(setting.values)
    for assumption in model.assumptions:
        relation = model.expand(assumption.relation)
        if setting.covers(relation) and point.truth(relation) is False:
            # A scenario that switches a measure off, or fully on, stands on the edge of the range on purpose.
            names = setting.blame(relation)
            in_scenario = any(s.span == setting.places[names[0]] for s in model.scenarios)
            if not (in_scenario and sign(point(relation.lhs - relation.rhs)) == 0):
                span = setting.places[names[0]] if len(names) == 1 or in_scenario else assumption.span
                yield names, AGAINST_ASSUMPTION.at(span, values=setting.given(names), relation=assumption.relation)


def _negative_rates(factors: Mapping[Expr, Term], setting: Setting) -> Iterator[tuple[list[Symbol], Diagnostic]]:
    point = Point(setting.values)
    for factor, term in factors.items():
        waves = factor.atoms(sin, cos) if factor.is_Add else set()
        extremes = [factor.xreplace(dict.fromkeys(waves, end)) for end in (S.One, S.NegativeOne)]
        for least in extremes if len(waves) == 1 else [factor]:
            if setting.covers(least) and sign(point(least)) == -1:
                names = setting.blame(least)
                fields = {"values": setting.given(names), "factor": factor, "value": as_float(point(least))}
                yield names, NEGATIVE_RATE.at(setting.places[names[0]] or term.span, **fields)


def _signed_factors(roles: Roles, findings: Findings) -> Iterator[tuple[Expr, Term]]:
    """The factors of the rates that hold no compartment, and that the equations take to be positive."""
    bounds = [a.relation for a in roles.model.assumptions if a.relation.rel_op[0] in "<>"]
    signed = {r.lts for r in bounds if r.gts.is_nonpositive} | {r.gts for r in bounds if r.lts.is_negative}
    # The net growth rate of a compartment may have either sign.
    growing = {id(p.term) for p in roles.ledger.pieces if p.is_gain and p.drivers == {p.compartment}}
    pieces = [piece for piece in roles.ledger.pieces if id(piece.term) not in growing and not findings.explains(piece)]
    terms = {id(piece.term): piece.term for piece in pieces}.values()
    factors = [(factor, term) for term in terms for factor in Mul.make_args(roles.model.expand(term.expression))]
    factors += [(factor, piece.term) for piece in pieces for factor in Mul.make_args(piece.coefficient)]
    for factor, term in dict(factors).items():
        is_fixed = roles.varying.isdisjoint(factor.free_symbols) and not isinstance(factor, sin | cos)
        if is_fixed and factor not in signed:
            yield factor, term
