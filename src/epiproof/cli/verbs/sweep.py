"""`epiproof sweep`: measures over a grid of values."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli import study_options
from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.saving import add_output_option, check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.studies import BAD_GRID
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_model_options(options)
    axis = msg("one axis of the grid: LOW:HIGH, LOW:HIGH:COUNT, LOW:HIGH:COUNT:log or 0.1,0.2,0.5; may be repeated")
    options.add("--vary", metavar="NAME=VALUES", action="append", required=True, help=axis)
    study_options.add_measure_options(options)
    add_output_option(options)
    study_options.add_execution_options(options)


def _run(namespace: Namespace) -> Outcome:
    from epiproof.report.json.studies import sweep_json
    from epiproof.report.sections.sweep import sweep_document, sweep_table
    from epiproof.studies.sweep import sweep

    check_outputs(namespace)
    model, axes = chosen_model(namespace), {}
    for text in namespace.vary:
        name, _, values = map(str.strip, text.partition("="))
        if not (name and values) or name in axes:
            raise InputError(BAD_GRID.at(text=text))
        axes[name] = values
    with study_options.execution(namespace) as where:
        result = sweep(model, axes, measures=namespace.measure, until=namespace.until, **where)
    save(namespace, lambda: sweep_document(result), lambda: sweep_table(result))
    return Outcome(
        lambda: sweep_json(result), lambda: sweep_document(result), (*model.diagnostics, *result.diagnostics)
    )


VERB = Verb("sweep", msg("R0, the peak or any other measure over a grid of values"), 70, _configure, _run)
