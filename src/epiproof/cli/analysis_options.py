"""The options that `analyze` and `check` share."""

from __future__ import annotations

import math
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from epiproof.cli.model_options import add_model_options
from epiproof.cli.verb import Options
from epiproof.model.catalogue.commands import WRITTEN
from epiproof.model.diagnostics import Diagnostic
from epiproof.text.messages import Language, Message, msg


def add_analysis_options(options: Options) -> None:
    add_model_options(options)
    options.add("-o", "--output", metavar="FILE", help=msg("write a report: .html, .docx, .pdf, .tex or .md"))
    options.add("--working", action="store_true", help=msg("show the steps of every proof too"))
    options.add(
        "--effort",
        metavar="N",
        type=_within(0.01, 1000),
        default=1.0,
        help=msg("allow N times the usual work for each formula and proof"),
    )
    options.add(
        "--at-time",
        metavar="T",
        type=_within(0, math.inf),
        default=0.0,
        help=msg("hold rates that change with time at their values at T (default: 0)"),
    )


def _within(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) < high:
            raise ArgumentTypeError(f"{text} ∉ [{low:g}, {high:g})")
        return float(text)

    return number


@contextmanager
def status_line(language: Language) -> Iterator[Callable[[Message], None] | None]:
    """What is being worked on, for a person who is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("", spinner="line") as status:
        yield lambda message: status.update(Text(f"{message.text(language)}…"))


def checked_output(namespace: Namespace) -> None:
    """Refuse, before the computation, a report that could not be written after it."""
    if namespace.output:
        from epiproof.report.output import check_output

        check_output(namespace.output)


def write_output(namespace: Namespace, result: object, progress: Callable[[Message], None] | None) -> list[Diagnostic]:
    if not namespace.output:
        return []
    from epiproof.report.reports import write_report

    if progress:
        progress(msg("Writing the report"))
    return [WRITTEN.at(path=str(write_report(result, namespace.output, language=namespace.lang)))]
