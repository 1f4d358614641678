"""`epiproof analyze`: R0, equilibria, stability and the theorems."""

from __future__ import annotations

from argparse import Namespace

from epiproof.cli.analysis_options import add_analysis_options, checked_output, status_line, write_output
from epiproof.cli.model_options import chosen_model
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.commands import WRITTEN
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_analysis_options(options)
    proofs = Options(options.parser.add_mutually_exclusive_group(), options.translate)
    proofs.add("--no-proofs", action="store_true", help=msg("leave out the theorems, which take the longest"))
    proofs.add("--certificates", metavar="FILE", help=msg("save the proofs in a file that 'epiproof verify' can check"))
    options.add("--vary", metavar="P", help=msg("the bifurcation parameter (default: the main transmission rate)"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.analysis.analyze import analyze
    from epiproof.report.json.analysis import analysis_json
    from epiproof.report.sections.summary import summary

    checked_output(namespace)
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
        written = write_output(namespace, analysis, progress)
    if namespace.certificates:
        from epiproof.analysis.certificates import save_certificates

        written.append(WRITTEN.at(path=str(save_certificates(analysis, namespace.certificates))))
    return Outcome(
        lambda: analysis_json(analysis, namespace.lang),
        lambda: summary(analysis, working=namespace.working),
        (*analysis.diagnostics, *written),
    )


VERB = Verb("analyze", msg("find R0, the equilibria and their stability, and prove the theorems"), 10, _configure, _run)
