"""The look of every figure: the width of a page, colour-blind safe colours, and dashes for print in grey."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from epiproof.report.marks import printable
from epiproof.text.formulas.breaking import on_one_line
from epiproof.text.formulas.latex_notation import Latex
from epiproof.text.formulas.layout import layout
from epiproof.text.formulas.linear import plain_text
from epiproof.text.formulas.tree import Node
from epiproof.text.messages import Language, msg, pieces

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

    from epiproof.model.model import Model
    from epiproof.text.document import Figure, Inline

PAGE_WIDTH, PAGE_HEIGHT = 6.2, 7.8  # inches that a figure may take on A4 or letter paper
# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
ABOVE: Any = "outside upper center"  # where a legend stands
_LEGEND = 108  # characters across the page
GREY = "#666666"
_DASHES = ("solid", (0, (5, 1.6)), (0, (5, 1.4, 1, 1.4)), (0, (1, 1.2)), (0, (9, 2)), (0, (4, 1.2, 1, 1.2, 1, 1.2)))
_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "mathtext.fontset": "stix",
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.handlelength": 2.8,
    "hatch.linewidth": 0.5,
    "savefig.dpi": 300,
    "savefig.facecolor": "white",
    "pdf.fonttype": 42,
    "svg.hashsalt": "epiproof",  # the same figure gives the same file
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_LOCK = threading.RLock()  # Matplotlib's settings are global


class Picture(NamedTuple):
    content: bytes
    width: float  # in inches, shrunk to the page if need be


@contextmanager
def styled() -> Iterator[None]:
    import matplotlib
    from cycler import cycler

    # The user's own settings, such as text.usetex, must not change a report.
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    settings: Any = defaults | _SETTINGS | {"axes.prop_cycle": cycler(color=COLOURS)}
    with _LOCK, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def picture(figure: Figure, kind: str, language: Language = "en") -> Picture:
    from matplotlib.backend_bases import get_registered_canvas_class

    buffer = io.BytesIO()
    with styled():
        drawing = figure.draw(language)
        if engine := drawing.get_layout_engine():
            # Laid out here, once: savefig would draw the whole figure twice.
            drawing.set_canvas(get_registered_canvas_class(kind)(drawing))
            drawing.set_dpi(300 if kind == "png" else 72)
            engine.execute(drawing)
            drawing.set_layout_engine(None)
        drawing.savefig(buffer, format=kind, metadata=_UNDATED[kind])
    width, height = drawing.get_size_inches()
    return Picture(buffer.getvalue(), float(width * min(1, PAGE_WIDTH / width, PAGE_HEIGHT / height)))


def render(figure: Figure, kind: str, language: Language = "en") -> bytes:
    """The figure as a file of the `kind` png, svg or pdf."""
    return picture(figure, kind, language).content


def panels(count: int = 1, columns: int | None = None, height: float | None = None) -> tuple[Drawing, list[Axes]]:
    """A figure as wide as the page, with `count` panels; `height` is that of the whole, in inches."""
    from matplotlib.figure import Figure as Drawing

    columns = columns or (count if count < 4 else 2 if count == 4 else 3 if count <= 15 else 4)
    rows = math.ceil(count / columns)
    usual = 3.4 if count == 1 else 0.7 + rows * (1.9 if columns < 3 else 1.55)
    drawing = Drawing(figsize=(PAGE_WIDTH, height or min(usual, PAGE_HEIGHT)), layout="constrained")
    grid = drawing.add_gridspec(rows, columns)
    cells = [grid[divmod(index, columns)] for index in range(count)]
    if columns == 2 and count % 2:
        cells[-1] = grid[-1, :]
    return drawing, [drawing.add_subplot(cell) for cell in cells]


def line(index: int) -> dict[str, Any]:
    """The colour and dash of a figure's `index`-th curve; 42 curves all differ."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def legend(drawing: Drawing, columns: int = 4) -> None:
    """One legend above all panels, with each label once."""
    found: dict[str, Any] = {}
    for axes in drawing.axes:
        handles, labels = axes.get_legend_handles_labels()
        found.update(zip(labels, handles, strict=True))
    if found:
        sizes = [11 + len(text) // (2 if "$" in text else 1) for text in found]
        fitting = len(sizes) if sum(sizes) <= _LEGEND else max(1, _LEGEND // max(sizes))
        drawing.legend(list(found.values()), list(found), loc=ABOVE, ncols=min(columns, fitting))


class _Mathtext(Latex):
    """Matplotlib knows a part of LaTeX only."""

    def word(self, text: str) -> str:
        safe = (c if c.isalnum() or c in "+,.:" else {"_": r"\_", "-": "\u2010"}.get(c, r"\ ") for c in text)
        return f"\\mathrm{{{''.join(safe)}}}"

    def cases(self, branches: list[tuple[str, str]]) -> str:
        return r"\{" + r";\ ".join(f"{value},\\ {condition}" for value, condition in branches) + r"\}"


def label(value: Inline, language: Language = "en", compartments: tuple[str, ...] = ()) -> str:
    """Text and formulas for Matplotlib; a dollar sign in the text stays one."""
    parts = []
    for piece in pieces(value, language):
        if isinstance(piece, str):
            parts.append(printable(piece).replace("\\", "∖").replace("$", r"\$"))
            continue
        node = layout(piece, compartments)
        if isinstance(piece, int | float) and "e" not in plain_text(node):
            parts.append(plain_text(node).replace("-", "−"))
        else:
            parts.append(formula_label(on_one_line(node)))
    text = "".join(parts)
    return f" {text}" if text.startswith("_") else text  # a legend skips labels that begin so


def formula_label(node: Node, verbatim: frozenset[str] = frozenset()) -> str:
    return f"${_Mathtext(verbatim).show(node)}$"


def time_label(model: Model, language: Language = "en") -> str:
    return label(msg("time ({unit})", unit=time_unit(model)) if model.time_unit else msg("time"), language)


def time_unit(model: Model) -> Inline:
    known = {"day": msg("days"), "week": msg("weeks"), "month": msg("months"), "year": msg("years")}
    return known.get(model.time_unit.lower().removesuffix("s"), model.time_unit)
