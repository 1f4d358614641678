"""`epiproof verify`: checks saved certificates again, without any search."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    options.add("file", metavar="FILE", help=msg("a file written by 'analyze --certificates'"))
    options.add("--model", metavar="MODEL", help=msg("check against this model, not the one in the file"))


def _run(namespace: Namespace) -> Outcome:
    from epiproof.analysis.certificates import verify
    from epiproof.formats.load import load_model
    from epiproof.report.sections.verification import verification_document

    result = verify(namespace.file, model=load_model(namespace.model) if namespace.model else None)

    def as_json() -> dict[str, Any]:
        theorems = [
            {"id": t.id, "statement": t.statement.text(namespace.lang), "accepted": t.fault is None, "fault": t.fault}
            for t in result.theorems
        ]
        return {"accepted": result.accepted, "theorems": theorems}

    return Outcome(as_json, lambda: verification_document(result), status=int(not result.accepted))


VERB = Verb("verify", msg("check saved certificates of proofs"), 60, _configure, _run)
