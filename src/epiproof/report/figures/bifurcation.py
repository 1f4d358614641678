"""Bifurcation diagrams: stable branches solid, unstable ones dashed, and the special points labelled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sympy import Symbol

from epiproof.report.figures.style import COLOURS, GREY, label, legend, panels
from epiproof.text.document import Figure
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.numerics.continuation.branches import SpecialPoint
    from epiproof.studies.bifurcation import BifurcationDiagram

POINT_NAMES = {"branch": msg("branch point"), "fold": msg("fold"), "hopf": msg("Hopf point")}
_TAGS = {"branch": "BP", "fold": "LP", "hopf": "H"}
_MARKERS = {"branch": "s", "fold": "o", "hopf": "D"}
_STYLES: dict[bool, dict[str, Any]] = {
    True: {"color": COLOURS[0], "linewidth": 1.9, "zorder": 3},
    False: {"color": COLOURS[1], "linestyle": (0, (4, 2)), "linewidth": 1.3},
}


def tags(points: Sequence[SpecialPoint]) -> list[str]:
    """BP, LP and H, as continuation programs call them, numbered where there are several."""
    totals, seen = Counter(point.kind for point in points), Counter[str]()
    found = []
    for point in points:
        seen[point.kind] += 1
        found.append(_TAGS[point.kind] + (str(seen[point.kind]) if totals[point.kind] > 1 else ""))
    return found


def branches(diagram: BifurcationDiagram, show: Sequence[Symbol]) -> Figure:
    def draw(language: Language) -> Drawing:
        drawing, grid = panels(len(show), height=3.1 if len(show) in (2, 3) else None)
        for axes, compartment in zip(grid, show, strict=True):
            place = diagram.analysis.model.states.index(compartment)
            _curves(axes, diagram, place, language)
            axes.set(xlabel=label(diagram.parameter), ylabel=label(compartment))
            if axes.get_xscale() == "linear" and len(show) > 1:
                axes.locator_params(axis="x", nbins=4)
            _points(axes, diagram, place, language)
        legend(drawing, columns=6)
        return drawing

    caption = msg(
        "Bifurcation diagram in {name}. Stable equilibria are drawn solid and unstable ones dashed; the dotted line "
        "marks the given value.",
        name=diagram.parameter,
    )
    return Figure("bifurcation", draw, caption)


def _curves(axes: Axes, diagram: BifurcationDiagram, place: int, language: Language) -> None:
    low, high = diagram.between
    heights = []
    for branch in diagram.branches:
        heights += branch.states[branch.values > low + (high - low) / 25, place].tolist()
        for stable, part in branch.stretches():
            name = label(msg("stable") if stable else msg("unstable"), language)
            axes.plot(branch.values[part], branch.states[part, place], label=name, **_STYLES[stable])
    given = float(diagram.analysis.model.values[diagram.parameter])
    axes.axvline(given, color=GREY, linestyle=":", linewidth=0.9)
    first = min((point.value for point in diagram.points), default=high)
    if low >= 0 and 0 < 30 * first < high:
        axes.set_xscale("log")
        low = max(low, first / 4)
    axes.set_xlim(low, high)
    # A branch that grows without bound as the parameter vanishes must not flatten the rest.
    top = max([*heights, *(point.state[place] for point in diagram.points)], default=0)
    if top > 0:
        axes.set_ylim(-0.05 * top, min(1.1 * axes.dataLim.ymax, 1.5 * top))


def _points(axes: Axes, diagram: BifurcationDiagram, place: int, language: Language) -> None:
    to_frame = (axes.transScale + axes.transLimits).transform
    taken: list[tuple[float, float]] = []
    for point, tag in zip(diagram.points, tags(diagram.points), strict=True):
        spot = point.value, point.state[place]
        name = f"{_TAGS[point.kind]}: {label(POINT_NAMES[point.kind], language)}"
        axes.plot(*spot, _MARKERS[point.kind], color="black", markersize=4.5, label=name, zorder=4)
        x, y = to_frame(spot)
        while any(abs(x - other_x) < 0.09 and abs(y - other_y) < 0.055 for other_x, other_y in taken):
            y += 0.06
        taken.append((x, y))
        side = -1 if x > 0.06 else 1
        alignment = "right" if side < 0 else "left"
        axes.text(x + side * 0.012, y + 0.022, tag, transform=axes.transAxes, fontsize=9, ha=alignment, zorder=5)
