"""`epiproof simulate`: the model's course in time, by its equations or as a Markov chain."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli import study_options
from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.saving import add_output_option, check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.studies import ONLY_STOCHASTIC
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg

_STOCHASTIC = ("runs", "population", "method", "seed")
_POINTS = 1001  # enough for a smooth figure


def _configure(options: Options) -> None:
    add_model_options(options)
    study_options.add_until_option(options)
    options.add("--points", metavar="N", type=int, help=msg("how many even times to report, from 0 to the end"))
    options.add("--log", action="store_true", help=msg("draw the figure with a logarithmic axis"))
    add_output_option(options)
    options.add("--stochastic", action="store_true", help=msg("run the model as a Markov chain of whole individuals"))
    options.add("--runs", metavar="N", type=int, help=msg("how many stochastic runs (default: 1000)"))
    people = msg("how many individuals 1 stands for; in a model of counts, the initial total to rescale to")
    options.add("--population", metavar="N", type=float, help=people)
    method = msg("Gillespie's exact method, or tau-leaping (default: by the number of events)")
    options.add("--method", choices=("exact", "tau"), help=method)
    study_options.add_seed_option(options)
    study_options.add_execution_options(options)


def _run(namespace: Namespace) -> Outcome:
    check_outputs(namespace)
    if namespace.stochastic:
        return _run_stochastic(namespace)
    for name in study_options.given(namespace, *_STOCHASTIC, "workers", "scheduler", "checkpoint"):
        raise InputError(ONLY_STOCHASTIC.at(option=f"--{name}"))
    from epiproof.numerics.simulation import simulate
    from epiproof.report.json.trajectory import trajectory_json
    from epiproof.report.sections.trajectory import SHORT_TABLE, trajectory_document, trajectory_table

    model = chosen_model(namespace)
    result = simulate(model, until=namespace.until, points=_POINTS if namespace.points is None else namespace.points)
    save(namespace, lambda: trajectory_document(result, log=namespace.log), lambda: trajectory_table(result))
    return Outcome(
        lambda: trajectory_json(result),
        lambda: trajectory_document(result, rows=SHORT_TABLE if namespace.output else namespace.points or SHORT_TABLE),
        (*model.diagnostics, *result.diagnostics),
    )


def _run_stochastic(namespace: Namespace) -> Outcome:
    from epiproof.report.json.studies import outbreaks_json
    from epiproof.report.sections.outbreaks import outbreaks_document, outbreaks_table
    from epiproof.studies.stochastic import simulate_stochastic

    model = chosen_model(namespace)
    with study_options.execution(namespace) as where:
        result = simulate_stochastic(model, **study_options.given(namespace, *_STOCHASTIC, "until", "points"), **where)
    document = outbreaks_document(result, log=namespace.log)
    save(namespace, lambda: document, lambda: outbreaks_table(result))
    return Outcome(lambda: outbreaks_json(result), lambda: document, (*model.diagnostics, *result.diagnostics))


VERB = Verb("simulate", msg("solve the equations in time: a table, a CSV file or a plot"), 30, _configure, _run)
