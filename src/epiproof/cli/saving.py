"""The option -o of the verbs whose result is a table of numbers, a figure or a report."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiproof.cli.verb import Options
from epiproof.text.messages import msg

if TYPE_CHECKING:
    from epiproof.text.document import Document

TABLES = (".csv", ".tsv")
_PICTURES = (".png", ".svg", ".pdf")
_REPORTS = (".html", ".docx", ".tex", ".md")


def add_output_option(options: Options) -> None:
    options.add(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help=msg("write the values (.csv, .tsv), the figure (.png, .svg, .pdf) or a report (.html, .docx, .tex, .md)"),
    )


def check_outputs(namespace: Namespace) -> None:
    """Refuse, before the computation, a file that could not be written after it."""
    for path in namespace.output:
        from epiproof.report.output import check_output

        if check_output(path, (*TABLES, *_PICTURES, *_REPORTS)) in _REPORTS:
            check_output(path)


def save(
    namespace: Namespace,
    document: Callable[[], Document],
    table: Callable[[], tuple[Sequence[str], Iterable[Sequence[Any]]]],
) -> None:
    """A picture is the document's first figure."""
    for path in namespace.output:
        from epiproof.report.output import write_document, write_figure
        from epiproof.text.document import Figure

        suffix = Path(path).suffix.lower()
        if suffix in TABLES:
            from epiproof.formats.tables import write_table

            write_table(path, *table())
        elif suffix in _PICTURES:
            write_figure(next(block for block in document().blocks if isinstance(block, Figure)), path, namespace.lang)
        else:
            write_document(document(), path, namespace.lang)
