"""Writing `.epi` text."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sympy import Expr, S, Symbol

from epiproof.formats.syntax.arithmetic import RESERVED
from epiproof.formats.syntax.build import follows_flows
from epiproof.formats.syntax.parser import NAME
from epiproof.formats.writers.names import in_ascii, legal_names, one_line
from epiproof.formats.writers.printer import POWER, Printer
from epiproof.model.model import BASE, Model, Scenario
from epiproof.model.names import name_key


class _Epi(Printer):
    language = ".epi"
    pi, plain_pi = "acos(-1)", "π"

    def factors(self, factors: list[Expr]) -> str:
        """A star stands where a space could be misread: before a number, or between a name and a bracket with t."""
        first, *rest = (self.show(factor, POWER) for factor in factors)
        return first + "".join(("*" if re.match(r"\d|\(t\b", text) else " ") + text for text in rest)


def write_epi(model: Model) -> str:
    """Text that reads back as the same model, at its present values."""
    taken = ["t", "and", "or", "not", "assume", "acos", "floor", "ceil", *RESERVED]
    names = legal_names(model, taken, spell=_spelling, key=name_key, longest=100)
    printer = _Epi(model, names)
    sections = (_headings, _equations, _definitions, _parameters, _ranges, _initial_values, _overrides, _scenarios)
    blocks = ("\n".join(section(model, printer)) for section in sections)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _spelling(name: str) -> str:
    return name if re.fullmatch(NAME, name) else in_ascii(name)


def _described(code: str, description: str) -> str:
    return f"{code}    # {one_line(description)}" if description else code


def _headings(model: Model, printer: _Epi) -> Iterator[str]:
    if model.title:
        yield f"title: {one_line(model.title).replace('#', '')}"
    horizon = "" if model.horizon is None else printer.show(model.horizon)
    if time := f"{horizon} {model.time_unit if model.time_unit.isalpha() else ''}".strip():
        yield f"time: {time}"


def _equations(model: Model, printer: _Epi) -> Iterator[str]:
    order = [end for flow in model.flows for end in (flow.source, flow.target) if end is not None]
    plain = list(dict.fromkeys(order)) == list(model.states) and not any(c.description for c in model.compartments)
    if plain and follows_flows(model):
        for flow in model.flows:
            source, target = ("" if end is None else printer.name(end) for end in (flow.source, flow.target))
            yield f"{source} -> {target}: {printer.show(flow.rate)}".strip()
        return
    for c in model.compartments:
        yield _described(f"d{printer.name(c.symbol)}/dt = {printer.right_side(c)}", c.description)


def _definitions(model: Model, printer: _Epi) -> Iterator[str]:
    for d in model.definitions:
        # A right side without names would be read back as a parameter.
        left = printer.name(d.symbol) + ("(t)" if d.expression.is_number else "")
        yield _described(f"{left} = {printer.show(d.expression)}", d.description)


def _parameters(model: Model, printer: _Epi) -> Iterator[str]:
    if bare := [printer.name(p.symbol) for p in model.parameters if p.value is None and not p.description]:
        yield f"parameters: {', '.join(bare)}"
    for p in model.parameters:
        name = printer.name(p.symbol)
        if p.value is not None:
            yield _described(f"{name} = {printer.show(p.value)}", p.description)
        elif p.description:
            yield _described(f"parameters: {name}", p.description)
        if p.distribution:
            yield f"{name} ~ {printer.call(p.distribution.family, p.distribution.arguments)}"


def _ranges(model: Model, printer: _Epi) -> Iterator[str]:
    return (f"assume {printer.condition(assumption.relation)}" for assumption in model.assumptions)


def _initial_values(model: Model, printer: _Epi) -> Iterator[str]:
    return (
        f"{printer.name(c.symbol)}(0) = {printer.show(c.initial)}" for c in model.compartments if c.initial is not None
    )


def _overrides(model: Model, printer: _Epi) -> Iterator[str]:
    lists = [("infected", model.infected), ("new infections", model.new_infections)]
    lists += [(f"disease {disease.name}", disease.compartments) for disease in model.diseases]
    for keyword, items in (*lists, ("report", model.reported)):
        if items:
            yield f"{keyword}: {', '.join(map(printer.show, items))}"
    for control in model.controls:
        yield f"control: {printer.show(control.low)} <= {printer.name(control.symbol)} <= {printer.show(control.high)}"
    for keyword, cost in (("cost", model.cost), ("final cost", model.final_cost)):
        if cost is not None:
            yield f"{keyword}: {printer.show(cost)}"
    for event in model.events:
        changes = ", ".join(f"{printer.name(symbol)} = {printer.show(value)}" for symbol, value in event.assignments)
        early = ", also at the start" if event.fires_at_start else ""
        yield f"when {printer.condition(event.trigger)}{early}: {changes}"


def _scenarios(model: Model, printer: _Epi) -> Iterator[str]:
    """The present values become `base`, so each scenario and its claims must keep the numbers that they had."""
    restored = _changed_by_scenario(model)
    former = [Scenario("former-base", ())] if restored and any(c.scenario == BASE for c in model.claims) else []
    for scenario in (*former, *model.scenarios):
        values = restored | dict(scenario.values)
        settings = (
            f"{printer.name(s)}{'(0)' if s in model.states else ''} = {printer.show(v)}" for s, v in values.items()
        )
        yield _described(f"scenario {scenario.name}: {', '.join(settings)}", scenario.description)
    for claim in model.claims:
        scenario_name = former[0].name if former and claim.scenario == BASE else claim.scenario
        yield f"claim{f' in {scenario_name}' if scenario_name else ''}: {claim.text}"


def _changed_by_scenario(model: Model) -> dict[Symbol, Expr]:
    if model.base is None:
        return {}
    own = model.base.values | {c.symbol: c.initial or S.Zero for c in model.base.compartments}
    applied = next(scenario for scenario in model.scenarios if scenario.name == model.scenario)
    return {symbol: own[symbol] for symbol, _ in applied.values if symbol in own}
