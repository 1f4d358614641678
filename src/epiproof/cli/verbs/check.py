"""`epiproof check`: which of a paper's statements are wrong, and what they should say."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.analysis_options import add_analysis_options, checked_output, status_line, write_output
from epiproof.cli.model_options import chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_analysis_options(options)
    options.add("--strict", action="store_true", help=msg("also fail on undecided claims and on warnings"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.analysis.check import check
    from epiproof.analysis.results import Verdict
    from epiproof.report.json.claims import review_json
    from epiproof.report.sections.referee import verdict_list

    checked_output(namespace)
    model = chosen_model(namespace)
    with status_line(namespace.lang) as progress:
        review = check(model, at_time=namespace.at_time, effort=namespace.effort, progress=progress)
        written = write_output(namespace, review, progress)
    doubtful = review.count(Verdict.UNDECIDED) or any(found.severity == "warning" for found in review.diagnostics)
    return Outcome(
        lambda: review_json(review, namespace.lang),
        lambda: verdict_list(review, working=namespace.working),
        (*review.diagnostics, *written),
        status=int(bool(review.count(Verdict.FAILS) or (namespace.strict and doubtful))),
    )


VERB = Verb("check", msg("judge the claims of a paper and find its misprints"), 20, _configure, _run)
