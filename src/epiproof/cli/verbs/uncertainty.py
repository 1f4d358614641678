"""`epiproof uncertainty`: what survives when values are uncertain, and which of them matter."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from epiproof.cli import study_options
from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.saving import TABLES, add_output_option, check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.studies import FIRST_RUNS_ONLY
from epiproof.text.messages import msg

if TYPE_CHECKING:
    from epiproof.model.model import Model


def _configure(options: Options) -> None:
    add_model_options(options)
    spread = msg(
        "20% for every parameter without a distribution, or β=20%, β=0.4:0.7, β=normal(0.5,0.1); may be repeated"
    )
    options.add("--vary", metavar="[NAME=]SPREAD", action="append", default=[], help=spread)
    study_options.add_measure_options(options)
    options.add("--samples", metavar="N", type=int, help=msg("how many samples (default: 4096)"))
    method = msg("a Latin hypercube for PRCC (the default), or Sobol points for Sobol indices too")
    options.add("--method", choices=("lhs", "sobol"), help=method)
    study_options.add_seed_option(options)
    add_output_option(options)
    figure = msg("which figure -o writes as a picture (default: indices)")
    options.add("--figure", choices=("indices", "distributions", "bands"), default="indices", help=figure)
    study_options.add_execution_options(options)


def _run(namespace: Namespace) -> Outcome:
    from epiproof.report.json.studies import uncertainty_json
    from epiproof.report.sections.uncertainty import uncertainty_document, uncertainty_table
    from epiproof.studies.ensembles.distributions import EVERY
    from epiproof.studies.ensembles.summaries import KEPT
    from epiproof.studies.uncertainty import uncertainty

    check_outputs(namespace)
    model = _with_set_values_certain(chosen_model(namespace), namespace.set)
    parts = (text.replace("~", "=").rpartition("=") for text in namespace.vary)
    vary = {name.strip() or EVERY: spread for name, _, spread in parts}
    settings = study_options.given(namespace, "samples", "method", "seed", "until")
    with study_options.execution(namespace) as where:
        result = uncertainty(model, vary=vary, measures=namespace.measure, **settings, **where)
    save(namespace, lambda: uncertainty_document(result), lambda: uncertainty_table(result), namespace.figure)
    diagnostics = (*model.diagnostics, *result.diagnostics)
    if result.samples > KEPT and any(Path(path).suffix.lower() in TABLES for path in namespace.output):
        diagnostics += (FIRST_RUNS_ONLY.at(count=KEPT, total=result.samples),)
    return Outcome(lambda: uncertainty_json(result), lambda: uncertainty_document(result), diagnostics)


def _with_set_values_certain(model: Model, settings: list[str]) -> Model:
    from epiproof.model.values import find_symbol

    fixed = {find_symbol(model, setting.partition("=")[0]) for setting in settings}
    return replace(
        model, parameters=tuple(replace(p, distribution=None) if p.symbol in fixed else p for p in model.parameters)
    )


VERB = Verb("uncertainty", msg("what survives when values are uncertain, and which matter most"), 80, _configure, _run)
