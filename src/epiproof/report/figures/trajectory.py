"""Solutions against time: one run, several scenarios, or one parameter at several values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sympy import Symbol

from epiproof.report.figures.style import label, legend, line, panels, time_label
from epiproof.text.document import Figure, Inline
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.numerics.simulation import Trajectory
    from epiproof.studies.experiments import Variation

_SPREAD = 6  # the largest ratio between the peaks of curves that share a panel
_CURVES = 4  # in one panel
_MOST_PANELS = 16


def time_series(trajectory: Trajectory, *, log: bool = False, show: Sequence[Symbol] = ()) -> Figure:
    """Compartments of like size share a panel, so that the small ones stay visible."""
    names = [symbol.name for symbol in show] or list(trajectory.series)
    groups = _like_sized(trajectory, names, float("inf") if log else _SPREAD)

    def draw(language: Language) -> Drawing:
        drawing, grid = panels(len(groups), 1 if len(groups) == 1 else 2 if len(groups) <= 8 else 3)
        for axes, group in zip(grid, groups, strict=True):
            for index, name in enumerate(group):
                _plot(axes, trajectory, name, label=label(Symbol(name)), **line(index))
            if len(group) <= 2 * _CURVES:
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=_CURVES, **_TIGHT)
            _finish(axes, log)
        drawing.supxlabel(time_label(trajectory.model, language), fontsize=10)
        return drawing

    caption = msg("The solution from the given initial values.")
    if len(groups) > 1:
        caption = msg("The solution from the given initial values. Each panel has its own scale.")
    return Figure("time-series", draw, caption)


_TIGHT = {"borderaxespad": 0.1, "borderpad": 0.1, "columnspacing": 0.8, "handlelength": 1.9, "handletextpad": 0.3}


def scenarios(runs: Sequence[Trajectory], show: Sequence[Symbol] = (), *, log: bool = False) -> Figure:
    names = [msg("base") if run.model.scenario == "base" else run.model.scenario for run in runs]
    caption = msg("The scenarios side by side. Each panel shows one compartment.")
    return _compared("scenarios", list(zip(names, runs, strict=True)), show, caption, log)


def varied(variation: Variation, show: Sequence[Symbol] = (), *, log: bool = False) -> Figure:
    runs = [(chain(variation.parameter, "=", value), run) for value, run in variation.runs]
    caption = msg("Solutions for several values of {name}, the other values unchanged.", name=variation.parameter)
    return _compared("vary", runs, show, caption, log)


def _compared(
    name: str, runs: list[tuple[Inline, Trajectory]], show: Sequence[Symbol], caption: Inline, log: bool
) -> Figure:
    model = runs[0][1].model
    shown = show or model.states[:_MOST_PANELS]

    def draw(language: Language) -> Drawing:
        drawing, grid = panels(len(shown))
        for axes, symbol in zip(grid, shown, strict=True):
            for index, (text, run) in enumerate(runs):
                _plot(axes, run, symbol.name, label=label(text, language), **line(index))
            axes.set_title(label(symbol), y=1)
            _finish(axes, log)
        legend(drawing)
        drawing.supxlabel(time_label(model, language), fontsize=10)
        return drawing

    return Figure(name, draw, caption)


def _plot(axes: Axes, run: Trajectory, name: str, **style: object) -> None:
    axes.plot(run.t, run[name], **style)  # type: ignore[arg-type]


def _finish(axes: Axes, log: bool) -> None:
    axes.margins(x=0)
    axes.locator_params(axis="x", nbins=4)
    if log:
        axes.set_yscale("log")
        return
    axes.locator_params(axis="y", nbins=4)
    low, high = axes.dataLim.intervaly
    if 0 <= low < 0.7 * high:
        axes.set_ylim(-0.02 * high, 1.05 * high)


def _like_sized(trajectory: Trajectory, names: list[str], spread: float) -> list[list[str]]:
    peaks = {name: float(abs(trajectory[name]).max()) for name in names}
    curves = max(_CURVES, -(-len(names) // 6))
    while True:
        groups: list[list[str]] = []
        for name in sorted(names, key=lambda name: -peaks[name]):
            if not groups or len(groups[-1]) == curves or peaks[groups[-1][0]] > spread * peaks[name] > 0:
                groups.append([])
            groups[-1].append(name)
        if len(groups) <= 12:
            return [sorted(group, key=names.index) for group in groups]
        spread *= 2
