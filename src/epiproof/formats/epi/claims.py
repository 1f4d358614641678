"""Claims, parsed for a later judgement."""

from __future__ import annotations

import re
from typing import Any, cast

from sympy import Rational, S, Symbol

from epiproof.formats.syntax.draft import Heading
from epiproof.formats.syntax.parser import NAME, Dialect, Node, parse
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.resolver import Resolver
from epiproof.model import claims
from epiproof.model.catalogue import language as errors
from epiproof.model.catalogue.names import NOT_A_PARAMETER, UNKNOWN_SCENARIO
from epiproof.model.diagnostics import InputError
from epiproof.model.model import BASE, Model

_EQUILIBRIUM = r"(?P<at>disease[- ]free|endemic|\w[\w-]{0,100}-only)(?:\s+equilibrium)?"
_PROPERTIES = {
    "exists": "exists",
    "does not exist": "does not exist",
    "is unique": "unique",
    "is (locally )?(asymptotically )?stable": "stable",
    "is unstable": "unstable",
    "is globally (asymptotically )?stable": "globally stable",
}


class ClaimReader:
    def __init__(self, model: Model, resolver: Resolver, dialect: Dialect) -> None:
        self.model, self.resolver, self.dialect = model, resolver, dialect

    def read(self, heading: Heading) -> claims.Claim:
        body = heading.body.sub(r"\s{2,}", " ").strip(" .")
        scenarios = [BASE, *(scenario.name for scenario in self.model.scenarios)]
        if heading.label and heading.label not in scenarios:
            raise InputError(UNKNOWN_SCENARIO.at(body.span(), name=heading.label, names=scenarios))
        conditions: list[claims.Comparison] = []
        for found in body.outside_brackets(r"(?<= )if\b"):
            if not _is_function(body[found.end() :].strip()):
                for part in body[found.end() :].split(r"(?:, )?\band\b|, "):
                    conditions += self._conditions(parse(part, self.dialect))
                body = body[: found.start()].strip(" ,")
                break
        statement = self._statement(body)
        first, last = heading.body.span().line, heading.body.span(len(heading.body) - 1).line
        written = " ".join(line.partition("#")[0] for line in body.source.lines[first - 1 : last])
        text = " ".join(re.sub(r"(?i)^\s*claim[^:]*:", "", written).split())
        return claims.Claim(statement, text, tuple(conditions), heading.label or None, heading.body.span())

    def _statement(self, body: Passage) -> claims.Statement:
        text = body.text
        for pattern, kind in _PROPERTIES.items():
            if found := re.fullmatch(f"{_EQUILIBRIUM} {pattern}", text):
                return claims.Property(_named(found), cast(Any, kind))
        if found := re.fullmatch("bifurcation is (forward|backward)", text):
            return claims.BifurcationDirection(cast(Any, found[1]))
        if found := re.fullmatch(rf"{_EQUILIBRIUM} ?= ?(?P<rest>[(\[].*[)\]])", text):
            return claims.Coordinates(_named(found), self._coordinates(body.group(found, "rest")))
        if found := re.fullmatch(rf"eigenvalue at {_EQUILIBRIUM} ?=(?P<rest>.*)", text):
            return claims.Eigenvalue(_named(found), self._printed(parse(body.group(found, "rest"), self.dialect)))
        if found := re.fullmatch(rf"charpoly ?\( ?(?P<x>{NAME}) ?\) at {_EQUILIBRIUM} has factor(?P<rest>.*)", text):
            return self._factor(body, found)
        if found := re.fullmatch(rf"(?P<rest>.+) (?P<way>increases|decreases) with (?P<name>{NAME})", text):
            quantity = self.resolver.expression(parse(body.group(found, "rest"), self.dialect))
            return claims.Monotonicity(quantity, self._parameter(body.group(found, "name")), cast(Any, found["way"]))
        place = re.search(rf" at {_EQUILIBRIUM}(?![\w-])", text)
        if place:
            body = body.join([body[: place.start()], body[place.end() :]])
        if not re.search("[<>=]", text) or re.search(rf" at |^{_EQUILIBRIUM}\b", body.text):
            raise InputError(errors.BAD_CLAIM.at(body.span()))
        comparisons = self._conditions(parse(body, self.dialect), _named(place) if place else None)
        if len(comparisons) != 1:
            raise InputError(errors.BAD_CLAIM.at(body.span()))
        return comparisons[0]

    def _conditions(self, node: Node, at: str | None = None) -> list[claims.Comparison]:
        if node.kind == "bracket" or (node.kind == "logic" and node.value[0] == "and"):
            return [comparison for part in node.children for comparison in self._conditions(part, at)]
        if node.kind != "compare" or "!=" in node.value:
            raise InputError(errors.NOT_A_CONDITION.at(node.span))
        sides = [self._printed(side) for side in node.children]
        pairs = zip(sides, node.value, sides[1:], strict=False)
        return [claims.Comparison(left, sign.replace("==", "="), right, at) for left, sign, right in pairs]

    def _coordinates(self, listed: Passage) -> tuple[claims.Printed, ...]:
        inner, wanted = listed[1:-1], len(self.model.states)
        separators = [";"] if ";" in inner.text else [", ", ","]
        for separator in separators:
            if len(parts := inner.split(separator)) == wanted:
                return tuple(self._printed(parse(part, self.dialect)) for part in parts)
        raise InputError(errors.COORDINATE_COUNT.at(listed.span(), given=len(parts), names=self.model.states))

    def _factor(self, body: Passage, found: re.Match[str]) -> claims.CharacteristicFactor:
        # The variable hides a parameter of the same name, as λ often does.
        name = found["x"]
        while name in self.resolver.scope:
            name += "_"
        variable = Symbol(name)
        with self.resolver.binding({found["x"]: variable}):
            factor = self.resolver.expression(parse(body.group(found, "rest"), self.dialect))
        return claims.CharacteristicFactor(_named(found), variable, factor)

    def _parameter(self, name: Passage) -> Symbol:
        symbol = self.resolver.symbol(parse(name, self.dialect))
        parameters = [parameter.symbol for parameter in self.model.parameters]
        if symbol not in parameters:
            raise InputError(NOT_A_PARAMETER.at(name.span(), name=name.text, names=parameters))
        return symbol

    def _printed(self, node: Node) -> claims.Printed:
        expression = self.resolver.expression(node)
        while node.kind in ("sum", "bracket") and len(node.children) == 1:
            node = node.children[0]
        scale = S.One
        if node.kind == "product" and node.value == ("*", "*") and re.match(r"10\s*\^", node.children[1].text):
            node, scale = node.children[0], self.resolver.expression(node.children[1])
        if node.kind != "number" or not scale.is_Rational:
            return claims.Printed(expression)
        return claims.Printed(expression, Rational(node.value.unit.numerator, node.value.unit.denominator) * scale)


def _named(found: re.Match[str]) -> str:
    return found["at"].replace(" ", "-")


def _is_function(following: Passage) -> bool:
    """Whether an `if` is followed by its three arguments rather than by a condition."""
    end = following.closing(0) if following.text.startswith("(") else None
    return end is not None and len(following[1:end].split(",")) > 2
