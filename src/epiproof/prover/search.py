"""Looks for a proof of a goal on a cell."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import SECOND, within
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell
from epiproof.checker.encoding import encode
from epiproof.checker.goals import Goal, Need, Obligation, positive
from epiproof.checker.replay import Proof, doubtful_part, label
from epiproof.prover import charts
from epiproof.prover.charts import Chart
from epiproof.prover.sums import as_sum


@dataclass(frozen=True)
class Search:
    """`early` are variables whose ranges are needed to see signs at all, like p in 1 - p."""

    early: Collection[int] = ()
    preferred: Collection[int] = ()  # to solve for
    breadth: int = 4  # charts to try
    depth: int = 2  # of nested case splits
    work: float = 2 * SECOND  # for each chart

    def prove(self, cell: Cell, goal: Goal, focus: Sequence[Ratio] = ()) -> Proof | None:
        return {} if cell.empty else self._from(charts.start(cell, focus, self.early), goal)

    def charts(self, start: Chart) -> list[Chart]:
        """With the equations solved in different ways, the most promising first."""
        found: dict[Any, Chart] = {}
        for bias in charts.biases(self.preferred, 3 * self.breadth if start.cell.equations else 1):
            chart = within(self.work / 4, charts.without_equations, start, bias)
            if chart is not None and chart.cell.empty:
                return [chart]
            if chart is not None:
                found.setdefault((chart.size, *sorted(map(len, chart.cell.facts))), chart)
        ranked = sorted(found.values(), key=lambda c: (len(c.cell.equations), len(c.cell.facts), c.size))
        return ranked[: self.breadth]

    def best_chart(self, obligation: Obligation) -> list[Chart]:
        """One, or none if the cell is empty or too large."""
        found = self.charts(charts.start(obligation.cell, obligation.focus, self.early))[:1]
        return [chart for chart in found if not chart.cell.empty]

    def _from(self, start: Chart, goal: Goal) -> Proof | None:
        for chart in self.charts(start):
            proof = within(self.work, self._finish, chart, goal)
            if proof is not None:
                return {"steps": chart.steps(), **proof}
        return None

    def _finish(self, chart: Chart, goal: Goal) -> Proof | None:
        cell = chart.cell
        if cell.empty:
            return {}
        if factors := charts.reducible(cell):
            cases = _all(cell.by_factor(factors), lambda case: self._from(charts.restarted(chart, case), goal))
            return cases and {"factors": [encode(cell.ring, factor) for factor in factors], "cases": cases}
        parts = []
        for need in goal(cell):
            if not need.is_evident(cell):
                if (part := self._inequality(replace(cell, steps=()), need)) is None:
                    return self._split(chart, goal, cell.equations)
                parts.append([label(need), part])
        return {"parts": parts} if parts else {}

    def _inequality(self, cell: Cell, need: Need) -> Proof | None:
        """Use the facts as coordinates; failing that, cover the negative terms; failing that, split."""
        goal, start = positive(need.ratio, strict=need.strict), Chart(cell, (need.ratio,))
        target = doubtful_part(cell, need)
        if polys.manifest_sign(target) is not None and not cell.facts:
            return None
        relevant = _connected(target, cell.facts)
        options = [start]
        for bias in charts.biases((), 6 if cell.facts else 0):
            chart = charts.without_facts(start, lambda fact: not relevant.isdisjoint(polys.variables(fact)), bias)
            if chart.cell.empty or Need(chart.focus[0], need.strict).is_evident(chart.cell):
                return {"steps": chart.steps()}
            if all(chart.moves != other.moves for other in options):
                options.append(chart)
        for chart in options[:3]:
            target = doubtful_part(chart.cell, Need(chart.focus[0], need.strict))
            if polys.manifest_sign(target) is None and (found := as_sum(chart.cell, target)):
                return {"steps": chart.steps(), "sum": found}
        chart = min(options, key=lambda option: len(option.cell.facts))
        proof = self._split(chart, goal, [f for f in chart.cell.facts if not relevant.isdisjoint(polys.variables(f))])
        return proof and {"steps": chart.steps(), **proof}

    def _split(self, chart: Chart, goal: Goal, obstacles: Sequence[Poly]) -> Proof | None:
        if not self.depth or (pivot := charts.undetermined_coefficient(chart.cell, obstacles)) is None:
            return None
        inner = replace(self, depth=self.depth - 1, breadth=1)
        cases = _all(chart.cell.by_sign(pivot), lambda case: inner._from(charts.restarted(chart, case), goal))
        return cases and {"sign": encode(chart.cell.ring, pivot), "cases": cases}


def _all(cells: Sequence[Cell], prove: Callable[[Cell], Proof | None]) -> Any:
    found = []
    for cell in cells:
        found.append({} if cell.empty else prove(cell))
        if found[-1] is None:
            return None
    return found


def _connected(target: Poly, facts: Sequence[Poly]) -> set[int]:
    """The variables that bear on `target` through the facts; all of theirs if a contradiction is sought."""
    groups = [set(polys.variables(fact)) for fact in facts]
    found = set(polys.variables(target)) or set().union(*groups)
    while touching := [group for group in groups if group & found and not group <= found]:
        found.update(*touching)
    return found
