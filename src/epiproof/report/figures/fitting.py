"""Each observed series with its fitted curve, above its residuals."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from epiproof.report.figures.style import COLOURS, GREY, PAGE_HEIGHT, label, legend, panels, time_label
from epiproof.text.document import Figure
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.studies.fitting.results import Fit, Series


def fit_figure(fit: Fit) -> Figure:
    def draw(language: Language) -> Drawing:
        count = len(fit.series)
        drawing, axes = panels(2 * count, columns=1 if count == 1 else 2, height=min(2.4 + 1.7 * count, PAGE_HEIGHT))
        if count == 1:
            axes[0].get_gridspec().set_height_ratios([5, 2])  # type: ignore[union-attr]
        for series, above, below in zip(fit.series, axes[::2], axes[1::2], strict=True):
            _draw_series(series, above, below, language)
        for lowest in axes[-1 if count == 1 else -2 :]:
            lowest.set_xlabel(_axis_label(fit, language))
        legend(drawing)
        drawing.align_ylabels()
        return drawing

    caption = msg("The data and the fitted model. If the model is right, about 95% of the residuals lie in the band.")
    return Figure("fit", draw, caption)


def _draw_series(series: Series, values: Axes, residuals: Axes, language: Language) -> None:
    values.plot(*series.curve, color=COLOURS[0], label=label(msg("fitted model"), language))
    values.plot(series.t, series.observed, "o", color="black", markersize=3.5, label=label(msg("data"), language))
    values.set_ylabel(label(series.column, language))
    residuals.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0)
    residuals.axhline(0, color=GREY, linewidth=0.7)
    residuals.plot(series.t, series.residuals, "o", color="black", markersize=3)
    residuals.set_ylabel(label(msg("residual"), language))
    residuals.set_xlim(values.get_xlim())


def _axis_label(fit: Fit, language: Language) -> str:
    origin, timeline = fit.timeline.origin, fit.timeline
    if isinstance(origin, date) and timeline.scale == 1:
        return label(msg("days since {date}", date=origin.isoformat()), language)
    if not origin:
        return time_label(fit.model, language)
    since = label(
        msg("0 is {column} {origin}", column=timeline.column, origin=str(origin).removesuffix(".0")), language
    )
    return f"{time_label(fit.model, language)}; {since}"
