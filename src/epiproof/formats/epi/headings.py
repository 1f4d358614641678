"""The statements that begin with a keyword: ranges, scenarios, overrides, events and claims."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from sympy import And, Expr, Symbol

from epiproof.formats.controls import read_controls
from epiproof.formats.epi.claims import ClaimReader
from epiproof.formats.epi.statements import (
    CONTROL_HEADINGS,
    EQUALS,
    GROUP_HEADINGS,
    NEXT_STATEMENT,
    without_closing_mark,
)
from epiproof.formats.syntax.arithmetic import RELATION, real
from epiproof.formats.syntax.draft import Draft, Heading
from epiproof.formats.syntax.parser import NAME, parse
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.units import without_unit
from epiproof.model.catalogue import language as errors
from epiproof.model.catalogue import names as name_errors
from epiproof.model.diagnostics import InputError
from epiproof.model.model import BASE, TIME, Assumption, Disease, Event, Model, Scenario


def read_headings(model: Model, draft: Draft, resolver: Resolver) -> Model:
    """Scenarios and claims come last, because they may name the parts of a model that is split into groups."""

    def among(*keywords: str) -> list[Heading]:
        return [heading for heading in draft.headings if heading.keyword in keywords]

    apart = ("scenario", "claim", *GROUP_HEADINGS, *CONTROL_HEADINGS)
    model = _read_all(model, [heading for heading in draft.headings if heading.keyword not in apart], draft, resolver)
    if controls := among(*CONTROL_HEADINGS):
        with draft.collecting():
            model = read_controls(model, controls, draft, resolver)
    if groups := among(*GROUP_HEADINGS):
        from epiproof.formats.groups import read_groups

        unsplit = model
        with draft.collecting():
            model = read_groups(model, groups, draft, resolver)
        if model is unsplit:
            return model
    return _read_all(model, [*among("scenario"), *among("claim")], draft, resolver)


def _read_all(model: Model, headings: list[Heading], draft: Draft, resolver: Resolver) -> Model:
    reader = _Reader(model, draft, resolver)
    first: dict[tuple[str, str], int] = {}
    for heading in headings:
        with draft.collecting():
            span, key = heading.body.span(), (heading.keyword, heading.label)
            if heading.keyword in ("title", "time", "scenario", "disease") and key in first:
                raise InputError(name_errors.TWICE.at(span, name=" ".join(key).strip(), line=first[key]))
            first[key] = span.line
            reader.read(heading)
    return reader.model


class _Reader:
    def __init__(self, model: Model, draft: Draft, resolver: Resolver) -> None:
        self.model, self.draft, self.resolver = model, draft, resolver
        self.states, self.values = model.states, model.values
        self.parameters = [parameter.symbol for parameter in model.parameters]
        self.definitions = {definition.symbol: definition.expression for definition in model.definitions}

    def read(self, heading: Heading) -> None:
        body = heading.body
        match heading.keyword:
            case "title":
                self.model = replace(self.model, title=body.text)
            case "time":
                self._time(body)
            case "assume":
                self._extend("assumptions", self._assumptions(without_closing_mark(body)))
            case "scenario":
                self._extend("scenarios", [self._scenario(heading)])
            case "infected":
                self._extend("infected", self._compartments(body))
            case "disease":
                self._extend("diseases", [Disease(heading.label, tuple(self._compartments(body)))])
            case "new infections":
                self._extend("new_infections", [self._expression(part) for part in body.split(r";|,(?!\d)")])
            case "report":
                self._extend("reported", [self._definition(part) for part in body.split(",")])
            case "when":
                self._extend("events", [self._event(body)])
            case "claim":
                self._extend("claims", [ClaimReader(self.model, self.resolver, self.draft.dialect).read(heading)])

    def _extend(self, field: str, items: list) -> None:
        changes: dict[str, Any] = {field: (*getattr(self.model, field), *items)}
        self.model = replace(self.model, **changes)

    def _expression(self, passage: Passage) -> Expr:
        return self.resolver.expression(parse(passage, self.draft.dialect))

    def _time(self, body: Passage) -> None:
        unit = re.search(r"(?:^|(?<=[\d)\s]))[^\W\d_]{1,30}$", body.text)
        number = body[: unit.start()].strip() if unit else body
        horizon = self._expression(number) if number else None
        if (horizon is None and not unit) or (horizon is not None and not (horizon.is_number and horizon > 0)):
            raise InputError(errors.BAD_TIME.at(body.span()))
        self.model = replace(self.model, horizon=horizon, time_unit=unit[0] if unit else "")

    def _assumptions(self, body: Passage) -> list[Assumption]:
        """`0 < p < 1`, `a > b and c > 0`, or one range for several names: `0 < p, q < 1`."""
        found = []
        for clause in body.split(r"\band\b|;"):
            parts = clause.split(r",(?!\d)")
            if listed := re.fullmatch(rf"([^,<>]+[<>]=?)?\s*({NAME}(?:\s*,\s*{NAME})+)\s*([<>][^,<>]+)", clause.text):
                before, after = clause[: listed.start(2)], clause[listed.end(2) :]
                parts = [clause.join([before, name, after]) for name in clause.group(listed, 2).split(",")]
            for part in parts:
                found += self._inequalities(part)
        return found

    def _inequalities(self, part: Passage) -> list[Assumption]:
        node = parse(part, self.draft.dialect)
        if node.kind != "compare" or not set(node.value) <= {"<", "<=", ">", ">="}:
            raise InputError(errors.BAD_ASSUMPTION.at(part.span()))
        sides = [self.resolver.expression(side) for side in node.children]
        relations = [RELATION[sign](a, b) for sign, a, b in zip(node.value, sides, sides[1:], strict=False)]
        if not all(r.is_Relational for r in relations) or And(*relations).free_symbols & {TIME, *self.states}:
            raise InputError(errors.BAD_ASSUMPTION.at(part.span()))
        return [Assumption(relation, part.span()) for relation in relations]

    def _scenario(self, heading: Heading) -> Scenario:
        if heading.label == BASE:
            raise InputError(name_errors.RESERVED_NAME.at(heading.body.span(), name=BASE))
        values: dict[Symbol, Expr] = {}
        for symbol, name, formula in self._settings(heading.body):
            value = self._expression(formula[: len(without_unit(formula.text, formula.source.text)[0])])
            if symbol in self.parameters:
                value = real(value.xreplace(self.values), formula.span())
            if symbol in values:
                raise InputError(name_errors.TWICE.at(name.span(), name=name.text, line=name.span().line))
            allowed = set() if symbol in self.parameters else set(self.parameters)
            if any(not used.is_Dummy and used not in allowed for used in value.free_symbols):
                raise InputError(errors.NOT_A_VALUE.at(formula.span(), text=formula.text))
            values[symbol] = value
        return Scenario(heading.label, tuple(values.items()), heading.description, heading.body.span())

    def _event(self, line: Passage) -> Event:
        head, _, _ = line.text.partition(":")
        condition = line[len("when") : len(head)].strip()
        early = re.search(r",\s*also at the start$", condition.text)
        trigger = self.resolver.condition(parse(condition[: early.start()] if early else condition, self.draft.dialect))
        changes = [(symbol, self._expression(formula)) for symbol, _, formula in self._settings(line[len(head) + 1 :])]
        return Event(trigger, tuple(changes), bool(early), line.span())

    def _settings(self, body: Passage) -> list[tuple[Symbol, Passage, Passage]]:
        settings = []
        for part in filter(None, map(without_closing_mark, body.split(NEXT_STATEMENT))):
            sides = part.split(EQUALS)
            found = re.fullmatch(rf"({NAME})(\s*\(\s*0\s*\))?", sides[0].text)
            if len(sides) != 2 or not found:
                raise InputError(errors.BAD_SETTING.at(part.span(), text=part.text))
            name = sides[0].group(found, 1)
            symbol = self._symbol(name)
            if symbol not in self.states and (found[2] or symbol not in self.parameters):
                entry = name_errors.NOT_A_COMPARTMENT if found[2] else name_errors.NOT_A_PARAMETER
                raise InputError(
                    entry.at(name.span(), name=name.text, names=self.states if found[2] else self.parameters)
                )
            settings.append((symbol, name, sides[1]))
        return settings

    def _symbol(self, name: Passage) -> Symbol | None:
        return self.resolver.scope.symbol(name.text) if name.text in self.resolver.scope else None

    def _compartments(self, body: Passage) -> list[Symbol]:
        names = without_closing_mark(body).split(r"[,;\s]+")
        for name in names:
            if self._symbol(name) not in self.states:
                raise InputError(name_errors.NOT_A_COMPARTMENT.at(name.span(), name=name.text, names=self.states))
        return list(dict.fromkeys(map(self._symbol, names)))

    def _definition(self, name: Passage) -> Symbol:
        if (symbol := self._symbol(name)) not in self.definitions and symbol not in self.parameters:
            raise InputError(name_errors.NOT_A_DEFINITION.at(name.span(), name=name.text))
        return symbol
