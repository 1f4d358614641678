"""The compartment diagram, drawn by Matplotlib or written as TikZ from the same plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from sympy import Symbol

from epiproof.model.model import Flow, Model
from epiproof.report.figures.diagram.layout import planned
from epiproof.report.figures.diagram.plan import BOX_HEIGHT, FONT, Arrow, Plan
from epiproof.report.figures.style import formula_label
from epiproof.report.marks import Diagram
from epiproof.report.sections.words import sentences
from epiproof.text.formulas.latex_notation import Latex
from epiproof.text.formulas.names import lookalikes
from epiproof.text.messages import msg

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

    from epiproof.numerics.functions import Array

_INFECTED, _OTHER = "F3C9A8", "FFFFFF"


def compartment_diagram(model: Model, flows: Sequence[Flow], infected: Sequence[Symbol]) -> Diagram:
    plan = planned(model, flows, infected)
    names = {symbol.name for flow in flows for symbol in flow.rate.free_symbols}
    verbatim = lookalikes(names | {state.name for state in model.states})
    caption = sentences(
        msg("The compartments and the rates of the flows between them."),
        msg("Infected compartments are shaded.") if infected else None,
        msg("Along a dashed arrow, one compartment produces another and loses nothing.")
        if any(arrow.dashed for arrow in plan.arrows)
        else None,
    )
    return Diagram("diagram", lambda _: _drawn(plan, verbatim), caption, lambda: _tikz(plan, verbatim))


def _drawn(diagram: Plan, verbatim: frozenset[str]) -> Drawing:
    from matplotlib.figure import Figure as Drawing
    from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
    from matplotlib.path import Path

    (left, bottom, right, top), scale = diagram.frame, diagram.scale
    drawing = Drawing(figsize=((right - left) * scale / 72, (top - bottom) * scale / 72))
    axes = drawing.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    for box in diagram.boxes:
        x, y = box.centre
        corner, fill = (x - box.width / 2, y - BOX_HEIGHT / 2), f"#{_INFECTED if box.infected else _OTHER}"
        shape = "round,pad=0,rounding_size=4"
        axes.add_artist(FancyBboxPatch(corner, box.width, BOX_HEIGHT, shape, fc=fill, ec="black", lw=0.9 * scale))
        axes.text(x, y - 3.5, formula_label(box.name, verbatim), fontsize=1.2 * FONT * scale, ha="center")
    for arrow in diagram.arrows:
        path = Path(arrow.shaft, [Path.MOVETO, *[Path.CURVE4] * (len(arrow.shaft) - 1)])
        axes.add_artist(PathPatch(path, fill=False, lw=0.8 * scale, linestyle="--" if arrow.dashed else "-"))
        axes.add_artist(Polygon(_head(arrow), color="black", lw=0))
    for text in diagram.texts:
        x, y = text.centre
        axes.text(x, y - 2.5, formula_label(text.formula, verbatim), fontsize=FONT * scale, ha="center")
    return drawing


def _head(arrow: Arrow) -> list[Array]:
    tip = arrow.route[-1]
    back = arrow.shaft[-1] - tip
    across = np.array([-back[1], back[0]]) * 2.3 / (np.linalg.norm(back) or 1)
    return [tip, tip + 1.05 * back + across, tip + 1.05 * back - across]


def _tikz(diagram: Plan, verbatim: frozenset[str]) -> str:
    show = Latex(verbatim).show
    lines = [
        f"\\begin{{tikzpicture}}[x=1pt, y=1pt, scale={0.98 * diagram.scale:.3f}, transform shape, >=latex, semithick,",
        f"  box/.style={{draw, rounded corners=3pt, minimum height={BOX_HEIGHT:g}pt, inner sep=0pt}},",
        "  rate/.style={font=\\footnotesize, inner sep=0pt}]",
        f"\\definecolor{{infected}}{{HTML}}{{{_INFECTED}}}",
    ]
    for box in diagram.boxes:
        options = f"box, minimum width={box.width:.0f}pt" + ", fill=infected" * box.infected
        lines.append(f"\\node[{options}] at {_place(box.centre)} {{${show(box.name)}$}};")
    for arrow in diagram.arrows:
        start, *rest = map(_place, arrow.shaft)
        bends = "".join(f" .. controls {a} and {b} .. {c}" for a, b, c in zip(*[iter(rest)] * 3, strict=True))
        lines.append(f"\\draw[->{', dashed' * arrow.dashed}] {start}{bends} -- {_place(arrow.route[-1])};")
    lines += [f"\\node[rate] at {_place(text.centre)} {{${show(text.formula)}$}};" for text in diagram.texts]
    return "\n".join([*lines, "\\end{tikzpicture}%\n"])


def _place(point: Array) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"
