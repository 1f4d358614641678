"""Maps over two parameters."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from epiproof.analysis.results import DISEASE_FREE
from epiproof.report.figures.style import ABOVE, label, panels
from epiproof.report.sections.words import equilibrium_name, listing, r0_symbol, sentences
from epiproof.text.document import Figure, Inline
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.numerics.functions import Array
    from epiproof.studies.maps import Outcome, ReproductionMap, StabilityMap

# Tints of the palette, each with a hatching of its own for print in grey.
_FILLS = ("#E3F0F8", "#F3C9A8", "#A9DECE", "#E6BFD5", "#F7E3A1", "#B9B9B9", "#8FC3E2")
_HATCHES = ("", "//", "..", "\\\\", "xx", "--", "||", "++")
_GRID = 300


def reproduction_contours(chart: ReproductionMap) -> Figure:
    r0, crosses = r0_symbol(chart.analysis.model), (chart.values < 1).any() and (chart.values > 1).any()

    def draw(language: Language) -> Drawing:
        from matplotlib.ticker import MaxNLocator

        drawing, [axes] = panels(height=3.7)
        values = np.ma.masked_invalid(chart.values)
        x, y = chart.across.grid(values.shape[1]), chart.up.grid(values.shape[0])
        low, high = np.percentile(values.compressed(), [0, 95]) if values.count() else (0, 1)
        levels = MaxNLocator(10).tick_values(low, max(high, low + 1e-9))
        filled = axes.contourf(
            x, y, values, levels, cmap="cividis", extend="max" if values.max() > levels[-1] else "neither"
        )
        drawing.colorbar(filled, ax=axes, label=label(r0))
        if crosses:
            axes.contour(x, y, values, [1], colors="black", linewidths=3.2)
            axes.contour(x, y, values, [1], colors="white", linewidths=1.6)
        _frame(axes, chart)
        return drawing

    caption = sentences(
        msg("{r0} over {x} and {y}; the star marks the given values.", r0=r0).fill(
            x=chart.across.parameter, y=chart.up.parameter
        ),
        msg("The white line is {threshold}.", threshold=chain(r0, "=", 1)) if crosses else None,
    )
    return Figure("r0-map", draw, caption)


def stability_regions(chart: StabilityMap) -> Figure:
    def draw(language: Language) -> Drawing:
        from matplotlib.patches import Patch

        drawing, [axes] = panels(height=4.1)
        x, y = chart.across.grid(_GRID), chart.up.grid(_GRID)
        keys = []
        for index, (names, margin) in enumerate(_margins(chart, x, y).items()):
            fill, hatch = _FILLS[index % len(_FILLS)], _HATCHES[index % len(_HATCHES)]
            if margin.max() > 0:
                axes.contourf(x, y, margin, [0, margin.max()], colors=[fill], hatches=[hatch])
                axes.contour(x, y, margin, [0] if margin.min() < 0 else [], colors="black", linewidths=0.8)
                keys.append(Patch(facecolor=fill, edgecolor="black", hatch=hatch, label=label(_named(names), language)))
        drawing.legend(handles=keys, loc=ABOVE, ncols=3 if len(keys) == 3 else 2, handleheight=1.3)
        _frame(axes, chart)
        return drawing

    caption = msg(
        "The locally stable equilibria over {x} and {y}; the star marks the given values.",
        x=chart.across.parameter,
        y=chart.up.parameter,
    )
    return Figure("stability-map", draw, caption)


def _named(names: Outcome) -> Inline:
    return listing(map(equilibrium_name, names)) if names else msg("no stable equilibrium")


def _margins(chart: StabilityMap, x: Array, y: Array) -> dict[Outcome, Array]:
    """For each outcome, the distance to its nearest edge in the row: positive inside its region."""
    outcomes = {outcome for row in chart.rows for outcome in row.outcomes}
    ordered = sorted(outcomes, key=lambda names: (names != (DISEASE_FREE,), len(names) or 99, names))
    reach = 4 * (x[1] - x[0])
    margins = {outcome: np.full((len(y), len(x)), -reach) for outcome in ordered}
    for place, row in enumerate(map(chart.row_at, y)):
        for outcome, (left, right) in zip(row.outcomes, pairwise([-np.inf, *row.edges, np.inf]), strict=True):
            depth = np.minimum(np.minimum(x - left, right - x), reach)
            margins[outcome][place] = np.maximum(margins[outcome][place], depth)
    return margins


def _frame(axes: Axes, chart: ReproductionMap | StabilityMap) -> None:
    across, up = chart.across, chart.up
    given = [float(chart.analysis.model.values[axis.parameter]) for axis in (across, up)]
    axes.plot(*given, "*", markersize=12, markerfacecolor="white", markeredgecolor="black", zorder=5)
    axes.set(xlabel=label(across.parameter), ylabel=label(up.parameter), xlim=across.between, ylim=up.between)
    axes.spines[:].set_visible(True)
