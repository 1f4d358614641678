"""`epiproof plot`: one figure as a file."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.reports import BAD_RANGE
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg

if TYPE_CHECKING:
    from epiproof.model.model import Model
    from epiproof.text.document import Document


def _configure(options: Options) -> None:
    add_model_options(options)
    options.add(
        "figure",
        metavar="FIGURE",
        nargs="?",
        default="series",
        help=msg(
            "series (the default), diagram, scenarios, vary, phase, sensitivity, bifurcation, r0-map or stability-map"
        ),
    )
    options.add(
        "-o", "--output", metavar="FILE", help=msg("a .png, .svg or .pdf file; for the diagram also .tex or .tikz")
    )
    options.add(
        "--vary",
        metavar="NAME[=VALUES]",
        action="append",
        default=[],
        help=msg("the parameter to vary, as in beta, beta=0..2 or beta=0.1,0.2,0.4; give it twice for a map"),
    )
    options.add("--show", metavar="NAMES", default="", help=msg("the compartments to draw, as in S,I"))
    options.add("--until", metavar="T", type=float, help=msg("the time at which simulations end"))
    options.add("--log", action="store_true", help=msg("draw the compartments on a logarithmic scale"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.report.json.bifurcation import diagram_json
    from epiproof.report.output import DIAGRAM_SUFFIXES, FIGURE_SUFFIXES, check_output
    from epiproof.report.plots import plot
    from epiproof.report.sections.bifurcation import special_points
    from epiproof.report.sections.words import document
    from epiproof.text.document import Paragraph

    kind = namespace.figure
    path = namespace.output or f"{Path(namespace.model).stem}-{kind}.png"
    check_output(path, DIAGRAM_SUFFIXES if kind == "diagram" else FIGURE_SUFFIXES)
    model = chosen_model(namespace)
    vary = dict(_varied(text, model, kind) for text in namespace.vary)
    show = [name for name in namespace.show.split(",") if name.strip()]
    made = plot(model, kind, vary=vary, show=show, until=namespace.until, log=namespace.log)
    made.save(path, language=namespace.lang)

    def json() -> dict[str, Any]:
        return {"figure": kind, "file": path} | (diagram_json(made.result) if kind == "bifurcation" else {})

    def shown() -> Document:
        points = special_points(made.result) if kind == "bifurcation" else []
        return document(model, None, [*points, Paragraph(msg("The figure is in {path}.", path=path))])

    return Outcome(json, shown, (*model.diagnostics, *made.diagnostics))


def _varied(text: str, model: Model, kind: str) -> tuple[str, list[float] | None]:
    from epiproof.formats.epi import parse_expression

    name, equals, given = text.partition("=")
    if not equals:
        return name, None
    try:
        words = given.split(".." if ".." in given else ",")
        values = [float(model.expand(parse_expression(word, model)).xreplace(model.values)) for word in words]
    except (InputError, TypeError):
        raise InputError(BAD_RANGE.at(text=text)) from None
    if kind == "vary" and ".." in given and len(values) == 2:
        values = [values[0] + step * (values[1] - values[0]) / 4 for step in range(5)]
    return name, values


VERB = Verb(
    "plot", msg("draw one figure: the diagram, time series, a bifurcation diagram and more"), 35, _configure, _run
)
