"""Phase portraits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from epiproof.report.figures.style import COLOURS, GREY, label, legend, panels
from epiproof.text.document import Figure
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.numerics.functions import Array
    from epiproof.studies.experiments import Portrait


def phase_portrait(portrait: Portrait) -> Figure:
    across, up = portrait.across, portrait.up

    def draw(language: Language) -> Drawing:
        drawing, [axes] = panels(height=3.9)
        paths = [np.column_stack([orbit[across], orbit[up]]) for orbit in portrait.orbits]
        size = np.ptp(np.vstack(paths), axis=0) + 1e-300
        for index, path in reversed(list(enumerate(paths))):
            colour = GREY if index else COLOURS[0]
            name = None if index else label(msg("from the given initial values"), language)
            axes.plot(*path.T, color=colour, linewidth=0.8 if index else 1.7, label=name)
            _arrow(axes, path, size, colour)
        if portrait.field:
            x, y, dx, dy = portrait.field
            length = np.hypot(dx / size[0], dy / size[1]) * 32 + 1e-300
            axes.quiver(
                x, y, dx / length, dy / length, angles="xy", scale_units="xy", scale=1, color="0.75", width=0.002
            )
        for point in portrait.analysis.equilibria:
            stable = point.stability == "stable"
            name = label(msg("stable equilibrium") if stable else msg("other equilibrium"), language)
            place = point.state[across.name], point.state[up.name]
            axes.plot(*place, "o", color="black", markerfacecolor="black" if stable else "white", label=name, zorder=5)
        axes.set(xlabel=label(across), ylabel=label(up))
        legend(drawing)
        return drawing

    caption = msg("Phase portrait in the plane of {x} and {y}.")
    if len(portrait.analysis.model.states) > 2:
        caption = msg(
            "Orbits from several initial values, projected on the plane of {x} and {y}, where they may cross."
        )
    return Figure("phase", draw, caption.fill(x=across, y=up))


def _arrow(axes: Axes, path: Array, size: Array, colour: str) -> None:
    """An arrowhead a little way along the orbit."""
    travelled = np.cumsum(np.linalg.norm(np.diff(path, axis=0) / size, axis=1))
    place = int(np.searchsorted(travelled, min(0.2, travelled[-1] / 2)))
    if travelled[-1] > 0.03:
        head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
        axes.annotate("", tuple(path[place + 1]), tuple(path[place]), arrowprops=head)
