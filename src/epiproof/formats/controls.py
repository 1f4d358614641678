"""The statements of an `.epi` file that pose a problem of optimal control."""

from __future__ import annotations

import re
from dataclasses import replace

from sympy import Add, Expr

from epiproof.formats.syntax.draft import Draft, Heading, Statement
from epiproof.formats.syntax.parser import NAME, parse
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.resolver import Resolver
from epiproof.model.catalogue import control as errors
from epiproof.model.catalogue import names as name_errors
from epiproof.model.diagnostics import InputError
from epiproof.model.model import TIME, Control, Model
from epiproof.model.names import name_key

_CONTROL = re.compile(
    rf"(?P<low>[^<>]+?)\s*<=?\s*(?P<names>{NAME}(?:\(t\))?(?:\s*,\s*{NAME}(?:\(t\))?)*)\s*<=?\s*(?P<high>[^<>]+)"
)


def declare_controls(draft: Draft) -> None:
    """A control that is given no value is a parameter at its lower bound."""
    known = {name_key(statement.name) for statement in (*draft.equations, *draft.assignments)}
    for heading in draft.headings:
        if heading.keyword == "control" and (found := _CONTROL.fullmatch(heading.body.text)):
            low = draft.formula(heading.body.group(found, "low"))
            for name in _names(heading.body, found):
                if name_key(name.text) not in known:
                    known.add(name_key(name.text))
                    draft.assignments.append(Statement(name.text, name.span(), low, heading.description))


def read_controls(model: Model, headings: list[Heading], draft: Draft, resolver: Resolver) -> Model:
    """Several lines of cost add up."""

    def read(passage: Passage) -> Expr:
        return resolver.expression(parse(passage, draft.dialect))

    parameters = [parameter.symbol for parameter in model.parameters]
    controls: dict[Expr, Control] = {}
    for body in (heading.body for heading in headings if heading.keyword == "control"):
        if not (found := _CONTROL.fullmatch(body.text)):
            raise InputError(errors.BAD_CONTROL.at(body.span()))
        low, high = (read(body.group(found, end)) for end in ("low", "high"))
        if (model.expand(low).free_symbols | model.expand(high).free_symbols) & {TIME, *model.states}:
            raise InputError(errors.BAD_CONTROL.at(body.span()))
        for name in _names(body, found):
            symbol = resolver.scope.symbol(name.text)
            if symbol not in parameters:
                raise InputError(name_errors.NOT_A_PARAMETER.at(name.span(), name=name.text, names=parameters))
            if symbol in controls:
                raise InputError(
                    name_errors.TWICE.at(name.span(), name=name.text, line=(controls[symbol].span or name.span()).line)
                )
            controls[symbol] = Control(symbol, low, high, name.span())
    cost, final = ([read(h.body) for h in headings if h.keyword == keyword] for keyword in ("cost", "final cost"))
    return replace(
        model,
        controls=tuple(controls.values()),
        cost=Add(*cost) if cost else None,
        final_cost=Add(*final) if final else None,
    )


def _names(body: Passage, found: re.Match[str]) -> list[Passage]:
    return [name[: len(name.text.removesuffix("(t)"))] for name in body.group(found, "names").split(",")]
