"""The option -o of the verbs whose result is a table of numbers, a figure or a report."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from epiproof.cli.verb import Options
from epiproof.model.catalogue.studies import NO_SUCH_FIGURE
from epiproof.model.diagnostics import InputError
from epiproof.text.document import Block, Document, Figure, Section
from epiproof.text.messages import msg

TABLES = (".csv", ".tsv", ".xlsx")
_PICTURES = (".png", ".svg", ".pdf")
_REPORTS = (".html", ".docx", ".tex", ".md")


def add_output_option(options: Options) -> None:
    options.add(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help=msg("write the values (.csv, .xlsx), the figure (.png, .svg, .pdf) or a report (.html, .docx, .tex, .md)"),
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
    figure: str | None = None,
) -> None:
    """A picture is the document's figure of that name, or else its first."""
    for path in namespace.output:
        from epiproof.report.output import write_document, write_figure

        suffix = Path(path).suffix.lower()
        if suffix in TABLES:
            from epiproof.formats.tables import write_table

            write_table(path, *table())
        elif suffix in _PICTURES:
            figures = dict(_figures(document().blocks))
            if figure not in (None, *figures):
                raise InputError(NO_SUCH_FIGURE.at(name=figure, names=list(figures)))
            write_figure(figures[figure or next(iter(figures))], path, namespace.lang)
        else:
            write_document(document(), path, namespace.lang)


def _figures(blocks: Iterable[Block]) -> Iterator[tuple[str, Figure]]:
    for block in blocks:
        if isinstance(block, Figure):
            yield block.name, block
        elif isinstance(block, Section):
            yield from _figures(block.blocks)
