"""`epiproof control`: the best use of bounded controls."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.ranges import named_ranges
from epiproof.cli.saving import add_output_option, check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg

_FAILED = 3


def _configure(options: Options) -> None:
    add_model_options(options)
    options.add(
        "--control",
        metavar="NAME=LOW:HIGH",
        action="append",
        default=[],
        help=msg("a parameter that may vary in time, and its bounds, as in u=0:0.9; may be repeated"),
    )
    options.add("--cost", metavar="FORMULA", help=msg('the cost in each unit of time, as in "I + 50 u^2"'))
    options.add("--final-cost", metavar="FORMULA", help=msg("a further cost of the state at the end time"))
    options.add("--until", metavar="T", type=float, help=msg("the end time (default: the model's own)"))
    options.add("--cases", metavar="FLOW", help=msg('the flow to count, as in "S -> I" (default: new infections)'))
    add_output_option(options)
    figure = msg("which figure a picture file gets: the courses in time, or cost against effect")
    options.add("--figure", choices=("courses", "cost-effectiveness"), default="courses", help=figure)


def _run(namespace: Namespace) -> Outcome:
    from epiproof.report.json.control import control_json
    from epiproof.report.sections.control import control_document, control_table
    from epiproof.studies.control.study import optimal_control

    check_outputs(namespace)
    model = chosen_model(namespace)
    study = optimal_control(
        model,
        controls=named_ranges(namespace.control, model),
        cost=namespace.cost,
        final_cost=namespace.final_cost,
        until=namespace.until,
        cases=namespace.cases,
    )
    save(namespace, lambda: control_document(study), lambda: control_table(study), namespace.figure)
    return Outcome(
        lambda: control_json(study),
        lambda: control_document(study, warnings=False),
        (*model.diagnostics, *study.diagnostics),
        0 if all(strategy.converged for strategy in study.strategies) else _FAILED,
    )


VERB = Verb(
    "control", msg("find the best use of vaccination or other controls, and compare strategies"), 100, _configure, _run
)
