"""Sensitivity indices as bars."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sympy import Symbol

from epiproof.report.figures.style import COLOURS, PAGE_HEIGHT, label, panels
from epiproof.report.sections.words import r0_symbol, sentences
from epiproof.text.document import Figure
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.analysis.sensitivity import Sensitivity

_MOST_BARS = 16


def index_bars(result: Sensitivity, show: Sequence[Symbol]) -> Figure | None:
    """A panel for each reproduction number, and for each shown compartment at the first endemic equilibrium."""
    model = result.analysis.model
    charts = {
        r0_symbol(model, part.disease): {i.parameter.name: i.value for i in part.indices if i.value is not None}
        for part in result.reproduction
    }
    for level in result.levels[:1]:
        charts |= {Symbol(f"{name}*"): dict(level.indices[name.name]) for name in show if name.name in level.indices}
    bars = {
        quantity: sorted(((name, v) for name, v in values.items() if v), key=lambda bar: -round(abs(bar[1]), 9))
        for quantity, values in list(charts.items())[:6]
        if any(values.values())
    }

    def draw(language: Language) -> Drawing:
        columns = len(bars) if len(bars) < 4 else 2
        tallest = min(_MOST_BARS, max(map(len, bars.values())))
        height = min(PAGE_HEIGHT, 0.3 + -(-len(bars) // columns) * (0.7 + 0.2 * tallest))
        drawing, grid = panels(len(bars), columns, height)
        for axes, (quantity, values) in zip(grid, bars.items(), strict=True):
            _bars(axes, values[:_MOST_BARS], tallest, room=0.12 + 0.17 * columns)
            axes.set_title(label(quantity), y=1)
        drawing.supxlabel(label(msg("sensitivity index"), language), fontsize=10)
        return drawing

    caption = msg(
        "Normalised sensitivity indices, the largest first. "
        "A bar to the right means that the quantity grows with the parameter."
    )
    if any(len(values) > _MOST_BARS for values in bars.values()):
        caption = sentences(caption, msg("At most {count} are drawn.", count=_MOST_BARS))
    return Figure("sensitivity", draw, caption) if bars else None


def _bars(axes: Axes, bars: list[tuple[str, float]], places: int, room: float) -> None:
    names, values = zip(*bars, strict=True)
    drawn = axes.barh(range(len(bars)), values, 0.7, color=[COLOURS[1] if v > 0 else COLOURS[6] for v in values])
    axes.bar_label(drawn, [label(float(f"{value:.3g}")) for value in values], padding=2, fontsize=8.5)
    axes.set_yticks(range(len(bars)), [label(Symbol(name)) for name in names], fontsize=10)
    axes.axvline(0, color="black", linewidth=0.7)
    low, high = min(0, *values), max(0, *values)
    spare = room * (high - low) * 0.7
    axes.set(xlim=(low - spare * (low < 0), high + spare * (high > 0)), ylim=(places - 0.4, -0.6))
    axes.locator_params(axis="x", nbins=4)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
