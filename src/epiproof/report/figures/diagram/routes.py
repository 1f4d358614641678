"""Places the boxes and routes the arrows between them, with Graphviz."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epiproof.algebra.graphs import components
from epiproof.report.figures.diagram.plan import BOX_HEIGHT, Arrow, Box, Plan, length_of
from epiproof.text.formulas.tree import Node

if TYPE_CHECKING:
    from epiproof.numerics.functions import Array

_TRIES = 16
_APART = 3.2  # of each of two opposite arrows from their common route


class Link(NamedTuple):
    source: int
    target: int
    rates: tuple[Node, ...]  # a second one runs back along the same route
    dashed: bool


def routed(boxes: Sequence[Box], links: Sequence[Link], direction: str, gap: float) -> Plan:
    """An arrow for each rate. Graphviz's result depends on the order of the boxes, so several are tried."""
    order, draw = list(range(len(boxes))), random.Random(0)
    best: tuple[float, Plan] | None = None
    for _ in range(_TRIES if len(links) < 40 else 1):
        found = _laid_out(boxes, links, order, direction, gap)
        faults = _crossings(found.arrows) + 5 * _grazes(found, links)
        cost = 60 * faults + sum(len(arrow.cover) for arrow in found.arrows)
        best = (cost, found) if best is None or cost < best[0] else best
        if not faults:
            break
        draw.shuffle(order)
    assert best is not None
    arrows = (arrow for link, route in zip(links, best[1].arrows, strict=True) for arrow in _arrows(link, route))
    return Plan(best[1].boxes, tuple(arrows))


def _laid_out(boxes: Sequence[Box], links: Sequence[Link], order: list[int], direction: str, gap: float) -> Plan:
    import pygraphviz

    # Graphviz sees only numbers and sizes, never the user's text.
    graph = pygraphviz.AGraph(directed=True, strict=False, rankdir=direction, nodesep=gap / 72, ranksep=0.25)
    for place in order:
        graph.add_node(
            place, shape="box", label="", fixedsize=True, width=boxes[place].width / 72, height=BOX_HEIGHT / 72
        )
    targets = {place: {link.target for link in links if link.source == place} for place in range(len(boxes))}
    cycle = {place: index for index, members in enumerate(components(targets)) for place in members}
    # A flow that closes a cycle, as waning does, runs against the order of the equations.
    turned = [link.target < link.source and cycle[link.target] == cycle[link.source] for link in links]
    ends = [link[1::-1] if back else link[:2] for link, back in zip(links, turned, strict=True)]
    for key, link in enumerate(links):
        size, lines = round(max(map(length_of, link.rates))) + 4, len(link.rates)
        cell = f'<TD FIXEDSIZE="TRUE" WIDTH="{size}" HEIGHT="{14 * lines}"></TD>'
        space = f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="0"><TR>{cell}</TR></TABLE>>'
        graph.add_edge(*ends[key], key=str(key), label=space, dir="none", weight=1 if turned[key] else 3)
    graph.layout("dot")
    placed = (replace(box, centre=_points(graph.get_node(place).attr["pos"])[0]) for place, box in enumerate(boxes))
    routes = (_points(graph.get_edge(*pair, key=str(key)).attr["pos"]) for key, pair in enumerate(ends))
    return Plan(tuple(placed), tuple(Arrow(r[::-1] if back else r) for r, back in zip(routes, turned, strict=True)))


def _points(text: str) -> Array:
    return np.array([point.split(",") for point in text.split()], dtype=float)


def _crossings(arrows: Sequence[Arrow]) -> int:
    """Pairs that touch away from their ends."""
    inner = [arrow.cover[2:-2, 0] + 1j * arrow.cover[2:-2, 1] for arrow in arrows]
    return sum(np.abs(path[:, None] - other).min() < 2.2 for place, path in enumerate(inner) for other in inner[:place])


def _grazes(plan: Plan, links: Sequence[Link]) -> int:
    """Arrows that come so near another box that they seem to end there."""
    return sum(
        bool((np.abs(arrow.cover - box.centre) < box.half + 4).all(axis=1).any())
        for link, arrow in zip(links, plan.arrows, strict=True)
        for place, box in enumerate(plan.boxes)
        if place not in link[:2]
    )


def _arrows(link: Link, route: Arrow) -> list[Arrow]:
    if len(link.rates) == 1:
        return [Arrow(route.route, link.dashed)]
    chord = route.route[-1] - route.route[0]
    aside = _APART * np.array([-chord[1], chord[0]]) / np.linalg.norm(chord)
    return [Arrow(route.route + aside), Arrow(route.route[::-1] - aside)]
