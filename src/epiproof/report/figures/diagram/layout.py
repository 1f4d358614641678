"""From a model's flows to the plan of its diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from sympy import Add, Expr, Mul, Symbol

from epiproof.model.model import Flow, Model
from epiproof.report.figures.diagram.labels import Labeller
from epiproof.report.figures.diagram.plan import Box, Plan, Text, length_of
from epiproof.report.figures.diagram.routes import Link, routed
from epiproof.text.formulas.breaking import chunks, on_one_line
from epiproof.text.formulas.layout import Layout
from epiproof.text.formulas.names import name_parts
from epiproof.text.formulas.tree import Mark, Name, Node, Row
from epiproof.text.formulas.widths import width

Ends = tuple[Symbol | None, Symbol | None, bool]  # source, target, and whether the source only produces
_LONGEST_RATE = 9.5  # em; a longer rate gets a name, explained under the diagram
_GAPS = (26.0, 42.0, 60.0)  # between neighbours, widened until nothing overlaps
_LINE = 15.0


def planned(model: Model, flows: Sequence[Flow], infected: Sequence[Symbol]) -> Plan:
    """From left to right, unless from top to bottom would be much larger on the page."""
    rates, notes = _rates(model, flows)
    wide = _with_notes(_arranged(model, rates, infected, "LR"), notes)
    tall = wide if wide.scale > 0.72 else _with_notes(_arranged(model, rates, infected, "TB"), notes)
    return tall if tall.scale > 1.1 * wide.scale else wide


def _rates(model: Model, flows: Sequence[Flow]) -> tuple[dict[Ends, Node], list[Node]]:
    """One rate for each pair of ends, and the meanings of the names given to long rates."""
    parallel = defaultdict(list)
    for flow in flows:
        for rate in Add.make_args(flow.rate):
            drivers = rate.free_symbols & set(model.states)
            produced = flow.source is None and len(drivers) == 1 and flow.target not in drivers
            parallel[drivers.pop() if produced else flow.source, flow.target, produced].append(rate)
    taken = {name_parts(symbol.name).base for flow in flows for symbol in flow.rate.free_symbols}
    letter = next((letter for letter in "fgφψ" if letter not in taken), "rate")
    names = (Name(f"{letter}_{number}") for number in count(1))
    layout = Layout([state.name for state in model.states])
    rates, notes = {}, []
    for ends, parts in parallel.items():
        rates[ends] = on_one_line(layout.node(_summed(parts, ends[0])))
        if width(rates[ends]) > _LONGEST_RATE:
            name = next(names)
            notes += chunks(Row("chain", (name, Mark("="), rates[ends])), 42)
            rates[ends] = name
    return rates, notes


def _summed(rates: list[Expr], source: Symbol | None) -> Expr:
    """(μ + d) I rather than μ I + d I."""
    if len(rates) > 1 and all(source in Mul.make_args(rate) for rate in rates):
        return Add(*(rate / source for rate in rates)) * source
    return Add(*rates)


def _links(rates: dict[Ends, Node], places: dict[Symbol, int]) -> Iterator[Link]:
    for (source, target, produced), rate in rates.items():
        if source in places and target in places and source != target:
            back = None if produced else rates.get((target, source, False))
            if back is None or places[source] < places[target]:
                yield Link(places[source], places[target], (rate, back) if back else (rate,), produced)


def _arranged(model: Model, rates: dict[Ends, Node], infected: Sequence[Symbol], direction: str) -> Plan:
    places = {state: place for place, state in enumerate(model.states)}
    boxes = [
        Box(Name(s.name), np.zeros(2), max(34.0, 1.15 * length_of(Name(s.name)) + 12), s in infected) for s in places
    ]
    links = list(_links(rates, places))
    tried = []
    for gap in _GAPS:
        bare = routed(boxes, links, direction, gap)
        tried.append(labeller := Labeller(bare, direction))
        named = zip(bare.arrows, (rate for link in links for rate in link.rates), strict=True)
        for arrow, rate in sorted(named, key=lambda pair: len(pair[0].cover)):
            labeller.rate(arrow, rate)
        for (source, target, _), rate in sorted(rates.items(), key=lambda item: item[0][0] is not None):
            if (source is None) != (target is None):
                labeller.stub(bare.boxes[places[source or target]], rate, inward=source is None)
        if not labeller.overlaps or len(links) > 60:
            break
    return min(tried, key=lambda labeller: labeller.overlaps).plan


def _with_notes(diagram: Plan, notes: list[Node]) -> Plan:
    left, bottom, right, _ = diagram.frame
    margin = (left + right - max(map(length_of, notes), default=0)) / 2
    lines = (
        Text(note, np.array([margin + length_of(note) / 2, bottom - _LINE * n])) for n, note in enumerate(notes, 1)
    )
    return Plan(diagram.boxes, diagram.arrows, (*diagram.texts, *lines))
