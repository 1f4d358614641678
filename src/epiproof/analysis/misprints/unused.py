"""A parameter that nothing uses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from sympy import Basic, Symbol

from epiproof.algebra.graphs import reachable
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.repairs import have_one_stem
from epiproof.analysis.misprints.roles import Roles
from epiproof.model.catalogue.misprints import UNUSED
from epiproof.model.diagnostics import Span
from epiproof.model.model import Model
from epiproof.text.messages import Message, msg


def unused_parameters(roles: Roles, findings: Findings) -> None:
    model = roles.model
    used = _used(model) | (_used(model.base) if model.base else set())
    places = {parameter.span for parameter in model.parameters if parameter.symbol in used} - {None}
    # One line may declare a parameter for each group, or a whole row of contacts.
    for parameter in (p for p in model.parameters if p.symbol not in used and p.span not in places):
        places |= {parameter.span} - {None}
        findings.add(UNUSED.at(parameter.span, name=parameter.symbol, advice=_advice(roles, parameter.symbol)))


def _used(model: Model) -> set[Symbol]:
    users = (
        [(compartment.terms, compartment.initial) for compartment in model.compartments],
        [value for scenario in model.scenarios for _, value in scenario.values],
        (model.claims, model.assumptions, model.events, model.controls, model.cost, model.final_cost),
        (model.horizon, model.new_infections, model.reported),
    )
    direct = set(_symbols(users))
    uses: dict[Symbol, set[Symbol]] = {
        symbol: set() for symbol in direct.union(*(d.expression.free_symbols for d in model.definitions))
    }
    return reachable(uses | {d.symbol: d.expression.free_symbols for d in model.definitions}, direct)


def _symbols(part: object) -> Iterator[Symbol]:
    if isinstance(part, Basic):
        yield from part.free_symbols
    elif isinstance(part, tuple | list):
        for member in part:
            yield from _symbols(member)
    elif is_dataclass(part) and not isinstance(part, Span):
        yield from _symbols([getattr(part, field.name) for field in fields(part)])


def _advice(roles: Roles, name: Symbol) -> Message:
    """A namesake that serves in several losses has probably taken its place in one."""
    for other in (p.symbol for p in roles.model.parameters if have_one_stem(p.symbol.name, name.name)):
        losses = {p.chunk: None for p in roles.ledger.pieces if not p.is_gain and p.chunk.has(other)}
        if 1 < len(losses) < 5:
            return msg(
                "{other} stands in {terms}. Should one of these have {name}?",
                other=other,
                terms=list(losses),
                name=name,
            )
    return msg("Put it into the term that it belongs to, or delete it.")
