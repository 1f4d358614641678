"""`epiproof analyze`: R0, equilibria, stability and the theorems."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.analysis_options import add_analysis_options, status_line
from epiproof.cli.model_options import chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_analysis_options(options)
    options.add("--no-proofs", action="store_true", help=msg("leave out the theorems, which take the longest"))
    options.add("--vary", metavar="P", help=msg("the bifurcation parameter (default: the main transmission rate)"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.analysis.analyze import analyze
    from epiproof.report.json.analysis import analysis_json
    from epiproof.report.output import check_output
    from epiproof.report.sections.summary import summary

    if namespace.output:
        check_output(namespace.output)
    model = chosen_model(namespace)
    with status_line(namespace.lang) as progress:
        analysis = analyze(
            model,
            proofs=not namespace.no_proofs,
            vary=namespace.vary,
            at_time=namespace.at_time,
            effort=namespace.effort,
            progress=progress,
        )
        if namespace.output:
            from epiproof.report.reports import write_report

            if progress:
                progress(msg("Writing the report"))
            write_report(analysis, namespace.output, language=namespace.lang)
    return Outcome(
        lambda: analysis_json(analysis, namespace.lang),
        lambda: summary(analysis, working=namespace.working),
        analysis.diagnostics,
    )


VERB = Verb("analyze", msg("find R0, the equilibria and their stability, and prove the theorems"), 10, _configure, _run)
