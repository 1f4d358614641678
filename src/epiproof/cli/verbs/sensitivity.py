"""`epiproof sensitivity`: which parameters matter, and how far each must move."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_model_options(options)
    options.add("-o", "--output", metavar="FILE", help=msg("also write the tables as .html, .docx, .pdf, .tex or .md"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.analysis.sensitivity import sensitivity
    from epiproof.report.json.sensitivity import sensitivity_json
    from epiproof.report.output import check_output, write_document
    from epiproof.report.sections.sensitivity import sensitivity_document

    if namespace.output:
        check_output(namespace.output)
    result = sensitivity(chosen_model(namespace))
    if namespace.output:
        write_document(sensitivity_document(result), namespace.output, namespace.lang)
    notes = (*result.analysis.diagnostics, *result.diagnostics)
    return Outcome(lambda: sensitivity_json(result), lambda: sensitivity_document(result), notes)


VERB = Verb(
    "sensitivity", msg("sensitivity indices of R0 and of the endemic level, and critical values"), 33, _configure, _run
)
