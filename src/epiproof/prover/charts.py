"""Coordinates in which a cell is, as nearly as can be, all positive points.

An equilibrium is not solved for: its compartments stay free and a rate is solved for instead, wherever that gives a
formula with positive coefficients. An inequality becomes a variable of its own.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.elimination import Pivot, growth, pivots
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell
from epiproof.checker.encoding import encode, name_of


@dataclass(frozen=True)
class Chart:
    """A cell and the moves that led to it. `focus` is what the goal is made of, kept small."""

    cell: Cell
    focus: tuple[Ratio, ...] = ()
    moves: tuple[tuple[str, int, Poly], ...] = ()

    def move(self, kind: str, variable: int, polynomial: Poly) -> Chart:
        if kind == "solve":
            cell = self.cell.solve(polynomial, variable)
        else:
            cell = self.cell.slack(polynomial, variable, relative=kind == "relative")
        focus = () if cell.empty else tuple(ratio.substitute(*cell.steps[-1]) for ratio in self.focus)
        return Chart(cell, focus, (*self.moves, (kind, variable, polynomial)))

    def steps(self) -> list[Any]:
        ring = self.cell.ring
        return [[kind, name_of(ring, variable), encode(ring, p)] for kind, variable, p in self.moves]

    @property
    def size(self) -> int:
        return sum(map(len, self.focus))

    @cached_property
    def cost(self) -> Callable[[Pivot], int]:
        carried = [*self.cell.equations, *self.cell.facts, *(p for r in self.focus for p in (r.num, r.den))]
        return growth(carried)


Bias = Callable[[int], float]


def biases(preferred: Collection[int], count: int) -> Iterator[Bias]:
    """Different tastes in what to solve for: `preferred` first, anything, `preferred` last, then at random."""
    yield from [lambda v: 1 if v in preferred else 1e4, lambda v: 1, lambda v: 1e4 if v in preferred else 1][:count]
    for seed in range(3, count):
        yield partial(_random_taste, seed)


def _random_taste(seed: int, variable: int) -> float:
    return 30 ** random.Random(seed * 1009 + variable).random()


def without_facts(chart: Chart, wanted: Callable[[Poly], bool], bias: Bias = lambda v: 1) -> Chart:
    """Make a variable of each wanted inequality, where that leaves no new one."""
    while not chart.cell.empty:
        facts = [fact for fact in chart.cell.facts if wanted(fact)]
        options = [(p, signs[0]) for p in _pivots(facts) if (signs := _signs(chart.cell, p)) in ((1, -1), (-1, 1))]
        if not options:
            break
        pivot, slope = min(options, key=lambda o: (len(facts[o[0].equation]), chart.cost(o[0]) * bias(o[0].variable)))
        chart = chart.move("slack" if slope > 0 else "relative", pivot.variable, facts[pivot.equation])
    return chart


def without_equations(chart: Chart, bias: Bias, among: Collection[int] | None = None) -> Chart:
    """Solve the equations, for any variable or only for those `among`."""
    while not chart.cell.empty:
        cell = chart.cell
        options = [(p, _signs(cell, p)) for p in _pivots(cell.equations, among)]
        if conflict := next((p for p, signs in options if signs in ((1, 1), (-1, -1))), None):
            return chart.move("solve", conflict.variable, cell.equations[conflict.equation])
        safe = [(p, None in signs) for p, signs in options if signs != (None, None)]
        if not safe or (all(doubtful for _, doubtful in safe) and reducible(cell)):
            break
        pivot, doubtful = min(safe, key=lambda o: (o[1], chart.cost(o[0]) * bias(o[0].variable)))
        chart = chart.move("solve", pivot.variable, cell.equations[pivot.equation])
        if doubtful and among is None:
            chart = without_facts(chart, _is_new(chart.cell, pivot), bias)
    return chart


def reducible(cell: Cell) -> list[Poly] | None:
    """The factors of an equation that has several."""
    found = ([factor for factor, _ in polys.factors(equation)[1]] for equation in cell.equations)
    return next((factors for factors in found if len(factors) > 1), None)


def undetermined_coefficient(cell: Cell, polynomials: Sequence[Poly]) -> Poly | None:
    """The smallest polynomial whose sign, once known, lets one of `polynomials` be solved."""
    options = [factor for p in polynomials for factor, _ in polys.factors(p)[1] if factor not in (p, -p)]
    for pivot in _pivots(polynomials):
        if (signs := _signs(cell, pivot)).count(None) == 1:
            options += cell.dissect(cell.ring.ratio(pivot.slope if signs[0] is None else pivot.rest))[1]
    return min((p for p in options if cell.sign(cell.ring.ratio(p)) is None), key=len, default=None)


def start(cell: Cell, focus: Sequence[Ratio], early: Collection[int]) -> Chart:
    """The chart in which the inequalities among the `early` variables are variables."""
    chart = Chart(cell, tuple(map(cell.value, focus)))
    return without_facts(chart, lambda fact: set(polys.variables(fact)) <= set(early))


def restarted(chart: Chart, cell: Cell) -> Chart:
    return replace(chart, cell=cell, moves=())


def _is_new(cell: Cell, pivot: Pivot) -> Callable[[Poly], bool]:
    origin = polys.multiply(pivot.slope, pivot.rest)
    new = [fact for fact in cell.facts if polys.divide(origin, fact) is not None]
    return lambda fact: fact in new


def _pivots(polynomials: Sequence[Poly], among: Collection[int] | None = None) -> Iterator[Pivot]:
    variables = sorted({v for p in polynomials for v in polys.variables(p)}) if among is None else among
    return pivots(polynomials, variables)


def _signs(cell: Cell, pivot: Pivot) -> tuple[int | None, int | None]:
    def sign(polynomial: Poly) -> int | None:
        known = polys.manifest_sign(polynomial)
        if known is None and any(polys.divide(polynomial, fact) is not None for fact in cell.facts):
            return cell.sign(cell.ring.ratio(polynomial))
        return known

    return sign(pivot.slope), sign(pivot.rest)
