"""What can be counted in a model: formulas in which `incidence(…)` and `cumulative(…)` add up a flow."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sympy import Add, Expr, Symbol

from epiproof.formats.epi import parse_expression
from epiproof.formats.syntax.parser import NAME
from epiproof.formats.syntax.passage import Source
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue import fitting as errors
from epiproof.model.catalogue.names import NOT_A_COMPARTMENT
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.model.values import find_symbol

_COUNTER = re.compile(r"(incidence|cumulative)\s*\(", re.IGNORECASE)
_ARROW = re.compile(rf"(?P<source>{NAME})?\s*--?>\s*(?P<target>{NAME})?")
_INITIAL = re.compile(rf"(?<!\w)({NAME})\(\s*0\s*\)")


@dataclass(frozen=True)
class Count:
    """The integral of `rate`, since time 0 or over one reporting interval."""

    symbol: Symbol
    rate: Expr
    cumulative: bool


@dataclass(frozen=True)
class Quantity:
    text: str
    expression: Expr  # in the model's names and the symbols of `counts`
    counts: tuple[Count, ...]


def read_quantity(text: str, model: Model) -> Quantity:
    """`I`, `ρ incidence(S -> I)`, `I(0) + cumulative(β S I)`."""
    passage = plain_text(Source(text).whole())
    counts: list[Count] = []
    while found := _COUNTER.search(passage.text):
        end = passage.closing(found.end() - 1)
        if end is None:
            break  # the parser explains the bracket
        symbol = Symbol(f"counted_{len(counts)}")
        rate = flow_rate(passage.text[found.end() : end], model)
        counts.append(Count(symbol, rate, found[1].lower() == "cumulative"))
        passage = passage.join([passage[: found.start()], f"({symbol})", passage[end + 1 :]])
    initial: dict[Symbol, Expr] = {}

    def at_start(found: re.Match[str]) -> str:
        if found[1] not in map(str, model.states):
            return found[0]
        symbol = Symbol(f"initial_{len(initial)}")
        initial[symbol] = (model.initial_state or {})[Symbol(found[1])]
        return f"({symbol})"

    written = _INITIAL.sub(at_start, passage.text)
    expression = parse_expression(written, model, extra=[*(count.symbol for count in counts), *initial])
    return Quantity(text, expression.xreplace(initial), tuple(counts))


def flow_rate(text: str, model: Model) -> Expr:
    """The rate of `S -> I`, of all that enters `I`, of all that leaves (`I ->`), or a rate written out."""
    text = plain_text(Source(text).whole()).text.strip()
    if arrow := _ARROW.fullmatch(text):
        sources, targets = (_members(arrow[end], model) for end in ("source", "target"))
    else:
        rate = parse_expression(text, model)
        sources, targets = set(), set(Add.make_args(model.expand(rate)))
        if not targets <= set(model.states):
            return rate
    from epiproof.analysis.context import Context

    flows = Context(model).flows
    rates = [
        flow.rate
        for flow in flows
        if (flow.source in sources if sources else flow.source not in targets)
        and (flow.target in targets if targets else flow.target not in sources)
    ]
    if not rates or not (sources or targets):
        arrows = dict.fromkeys(f"{f.source or ''} -> {f.target or ''}".strip() for f in flows)
        raise InputError(errors.NO_SUCH_FLOW.at(text=text, flows=list(arrows)[:20]))
    return Add(*rates)


def _members(name: str | None, model: Model) -> set[Symbol]:
    """A compartment, or those that a total adds up."""
    members = set(Add.make_args(model.expand(find_symbol(model, name)))) if name else set()
    if not members <= set(model.states):
        raise InputError(NOT_A_COMPARTMENT.at(name=name, names=model.states))
    return members
