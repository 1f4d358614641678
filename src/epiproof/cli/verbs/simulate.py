"""`epiproof simulate`: the model's course in time."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.saving import add_output_option, check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_model_options(options)
    options.add("--until", metavar="T", type=float, help=msg("the end time (default: the model's own)"))
    options.add("--points", metavar="N", type=int, help=msg("how many even times to report, from 0 to the end"))
    options.add("--log", action="store_true", help=msg("draw the figure with a logarithmic axis"))
    add_output_option(options)


def _run(namespace: Namespace) -> Outcome:
    from epiproof.numerics.simulation import simulate
    from epiproof.report.json.trajectory import trajectory_json
    from epiproof.report.sections.trajectory import SHORT_TABLE, trajectory_document, trajectory_table

    check_outputs(namespace)
    model = chosen_model(namespace)
    result = simulate(model, until=namespace.until, points=1001 if namespace.points is None else namespace.points)
    save(namespace, lambda: trajectory_document(result, log=namespace.log), lambda: trajectory_table(result))
    return Outcome(
        lambda: trajectory_json(result),
        lambda: trajectory_document(result, rows=SHORT_TABLE if namespace.output else namespace.points or SHORT_TABLE),
        (*model.diagnostics, *result.diagnostics),
    )


VERB = Verb("simulate", msg("solve the equations in time: a table, a CSV file or a plot"), 30, _configure, _run)
