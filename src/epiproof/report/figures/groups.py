"""Each group's share of the people, of the cases and of transmission."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from epiproof.analysis.groups import GroupRoles
from epiproof.report.figures.style import COLOURS, label, legend, panels
from epiproof.text.document import Figure
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

_MOST_LABELS = 20


def shares_figure(result: GroupRoles) -> Figure:
    def draw(language: Language) -> Drawing:
        drawing, (axes,) = panels(height=3.0)
        places = np.arange(len(result.roles))
        bars = (
            (msg("population"), [role.population for role in result.roles], "#BBBBBB", ""),
            (msg("cases"), [role.cases for role in result.roles], COLOURS[0], ""),
            (msg("transmission"), [role.transmission for role in result.roles], COLOURS[1], "////"),
        )
        for index, (name, shares, colour, hatch) in enumerate(bars):
            heights = 100 * np.array(shares)
            axes.bar(places + 0.27 * (index - 1), heights, 0.27, color=colour, hatch=hatch, label=label(name, language))
        shown = slice(None, None, math.ceil(len(places) / _MOST_LABELS))
        names = [label(role.name, language) for role in result.roles[shown]]
        axes.set_xticks(places[shown], names, rotation=60 if sum(map(len, names)) > 55 else 0)
        axes.set_ylabel(label(msg("share (%)"), language))
        legend(drawing)
        return drawing

    return Figure("groups", draw, msg("Each group's share of the population, of the cases and of transmission."))
