"""Figures of sweeps, uncertainty analyses and stochastic runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Symbol

from epiproof.report.figures.style import COLOURS, GREY, PAGE_HEIGHT, label, legend, line, panels, time_label
from epiproof.report.measures import measure_name, varied_name
from epiproof.text.document import Figure
from epiproof.text.messages import Language, joined, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.model.model import Model
    from epiproof.numerics.functions import Array
    from epiproof.studies.stochastic import Outbreaks
    from epiproof.studies.sweep import Sweep
    from epiproof.studies.uncertainty import Uncertainty

_MOST_PANELS = 12
_MOST_CURVES = 7  # values of a second parameter up to which each gets a curve
_MOST_BARS = 20
_EXAMPLES = 8


def sweep_figure(sweep: Sweep) -> Figure:
    """Over the two axes with the most values. Any other is held at its middle value."""
    names = list(sweep.axes)
    ranked = sorted(range(len(names)), key=lambda axis: -len(sweep.axes[names[axis]]))
    held = [(names[axis], sweep.axes[names[axis]]) for axis in ranked[2:]]
    x, y = names[ranked[0]], names[ranked[1]] if len(names) > 1 else None
    middle: Any = (..., *(len(axis) // 2 for _, axis in held))
    mapped = y is not None and len(sweep.axes[y]) > _MOST_CURVES
    measures = sweep.measures[:_MOST_PANELS]

    def draw(language: Language) -> Drawing:
        drawing, grid = panels(len(measures), min(len(measures), 2))
        for axes, measure in zip(grid, measures, strict=True):
            values = sweep[measure.name].transpose(ranked)[middle]
            name, is_threshold = label(measure_name(measure), language), measure.kind == "reproduction"
            if mapped and y:
                _map(axes, sweep.axes[x], sweep.axes[y], values.T, is_threshold)
                axes.set(title=name, ylabel=label(varied_name(y)), yscale=_scale(sweep.axes[y]))
            else:
                keys = [label(joined(varied_name(y), "=", float(f"{v:.4g}"))) for v in sweep.axes[y]] if y else [None]
                _curves(axes, sweep.axes[x], values.reshape(len(values), -1), keys, is_threshold)
                axes.set(title=name)
            axes.set(xlabel=label(varied_name(x)), xscale=_scale(sweep.axes[x]))
        legend(drawing)
        return drawing

    middles = [joined(varied_name(name), "=", float(axis[len(axis) // 2])) for name, axis in held]
    caption = [msg("The measures over the grid."), *([msg("Held fixed: {values}.", values=middles)] if held else [])]
    if mapped and any(measure.kind == "reproduction" for measure in measures):
        caption.append(msg("On a white line, the reproduction number is 1."))
    return Figure("sweep", draw, joined(*caption))


def _scale(axis: Array) -> str:
    geometric = len(axis) > 2 and axis.min() > 0 and np.allclose(np.diff(np.log(axis), 2), 0)
    return "log" if geometric and axis.max() > 5 * axis.min() else "linear"


def _curves(axes: Axes, x: Array, columns: Array, keys: Sequence[str | None], is_threshold: bool) -> None:
    order = np.argsort(x)
    for index, (column, key) in enumerate(zip(columns.T, keys, strict=True)):
        axes.plot(x[order], column[order], label=key, marker="o" if len(x) < 12 else "", markersize=3, **line(index))
    if is_threshold:
        axes.axhline(1, color=GREY, linewidth=0.7)


def _map(axes: Axes, x: Array, y: Array, values: Array, is_threshold: bool) -> None:
    across, up = np.argsort(x), np.argsort(y)
    known = np.ma.masked_invalid(values[up][:, across])
    if known.count():
        axes.figure.colorbar(axes.contourf(x[across], y[up], known, 10, cmap="cividis"), ax=axes, pad=0.02)
        if is_threshold and known.min() < 1 < known.max():
            axes.contour(x[across], y[up], known, [1], colors="white", linewidths=1.4)


def indices_figure(result: Uncertainty) -> Figure:
    """Sobol indices if there are any, or else PRCC. The parameters keep one order in all panels."""
    summaries = list(result.summaries.values())[:_MOST_PANELS]
    sobol = result.method == "sobol"

    def weight(name: str) -> float:
        return float(np.nansum([abs((s.total_order or s.prcc)[name].value) for s in summaries]))

    def draw(language: Language) -> Drawing:
        names = sorted(result.inputs, key=weight)[-_MOST_BARS:]
        rows = -(-len(summaries) // 2)
        drawing, grid = panels(
            len(summaries), min(len(summaries), 2), min(PAGE_HEIGHT, rows * (1.1 + 0.2 * len(names)))
        )
        for axes, summary in zip(grid, summaries, strict=True):
            if summary.first_order and summary.total_order:
                _bars(axes, names, summary.first_order, 0.2, label=label(msg("first order"), language))
                _bars(axes, names, summary.total_order, -0.2, label=label(msg("total order"), language), hatch="////")
            else:
                _bars(axes, names, summary.prcc, 0)
            axes.set_yticks(range(len(names)), [label(varied_name(name)) for name in names])
            axes.set(title=label(measure_name(summary.measure), language), ylim=(-0.6, len(names) - 0.4))
            axes.set(
                xlim=(-0.05 if sobol else -1.05, 1.05), xlabel=label(msg("Sobol index") if sobol else "PRCC", language)
            )
            axes.axvline(0, color="black", linewidth=0.7)
        legend(drawing)
        return drawing

    return Figure("indices", draw, msg("How much each parameter matters to each measure, with 95% intervals."))


def _bars(axes: Axes, names: list[str], indices: Mapping[str, Any], shift: float, **style: Any) -> None:
    values, lows, highs = np.nan_to_num([indices[name][:3] for name in names]).T
    colours = COLOURS[5 if shift < 0 else 0] if shift else [COLOURS[int(value > 0)] for value in values]
    style |= {"xerr": np.abs([values - lows, highs - values]), "error_kw": {"linewidth": 0.8}}
    axes.barh(np.arange(len(names)) + shift, values, 0.4 if shift else 0.7, color=colours, **style)


def distributions_figure(result: Uncertainty) -> Figure:
    summaries = list(result.summaries.values())[:_MOST_PANELS]

    def draw(language: Language) -> Drawing:
        drawing, grid = panels(len(summaries))
        for axes, summary in zip(grid, summaries, strict=True):
            _histogram(axes, result.outputs[summary.measure.name])
            axes.set(xlabel=label(measure_name(summary.measure), language), ylabel=label(msg("samples"), language))
            if summary.above_one and summary.lowest < 1 < summary.highest:
                axes.axvline(1, color="black", linewidth=0.9)
        return drawing

    return Figure("distributions", draw, msg("The distribution of each measure."))


def _histogram(axes: Axes, values: Array, whole: bool = False) -> None:
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    if whole:  # bins of unequal numbers of whole values would draw a comb
        width = max(1, np.ceil((high - low) / 50))
        edges = np.arange(low - 0.5, high + width, width)
    else:
        margin = 0 if high - low > 1e-9 * abs(high) else abs(high) / 10 or 1
        edges = np.linspace(low - margin, high + margin, 42)
    axes.hist(values, edges.tolist(), color=COLOURS[0])


def bands_figure(result: Uncertainty, times: Array) -> Figure:
    caption = msg("The median, and the central 50% and 95% at each time, of {count} runs.", count=result.band_samples)
    return Figure("bands", lambda language: _bands(result.model, times, result.bands, {}, language), caption)


def runs_figure(result: Outbreaks, *, log: bool = False) -> Figure:
    def draw(language: Language) -> Drawing:
        drawing = _bands(result.model, result.t, result.bands, result.paths, language)
        for axes in drawing.axes if log else ():
            axes.set_yscale("symlog", linthresh=1, linscale=0.3)
            axes.set_ylim(bottom=0)
        return drawing

    count = len(next(iter(result.paths.values())))
    bands = msg("The median, and the central 50% and 95% at each time, of {count} runs.", count=count)
    return Figure("runs", draw, joined(bands, msg("Thin lines are single runs.")))


def _bands(
    model: Model, t: Array, bands: Mapping[str, Array], paths: Mapping[str, Array], language: Language
) -> Drawing:
    names = list(bands)[:_MOST_PANELS]
    drawing, grid = panels(len(names))
    for axes, name in zip(grid, names, strict=True):
        lowest, low, median, high, highest = bands[name]
        axes.fill_between(t, lowest, highest, color="#CFE4F2", linewidth=0, label="95%")
        axes.fill_between(t, low, high, color="#8DBFE0", linewidth=0, label="50%")
        for path in paths[name][:_EXAMPLES] if paths else ():
            axes.plot(t, path, color=GREY, linewidth=0.4, drawstyle="steps-post")
        axes.plot(t, median, color=COLOURS[0], label=label(msg("median"), language))
        axes.set(title=label(Symbol(name)), xlabel=time_label(model, language), xlim=(0, t[-1]))
    legend(drawing)
    return drawing


def final_size_figure(result: Outbreaks) -> Figure:
    def draw(language: Language) -> Drawing:
        drawing, [axes] = panels(height=2.6)
        _histogram(axes, result.final_sizes, whole=True)
        axes.set(xlabel=label(msg("new infections up to the end"), language), ylabel=label(msg("runs"), language))
        return drawing

    return Figure("final-size", draw, msg("The size of the outbreak in each run."))
