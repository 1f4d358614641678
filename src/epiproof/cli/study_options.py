"""The options of the verbs that make many runs."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epiproof.cli.verb import Options
from epiproof.text.messages import msg


def add_until_option(options: Options) -> None:
    options.add("--until", metavar="T", type=float, help=msg("the end time (default: the model's own)"))


def add_measure_options(options: Options) -> None:
    measures = msg(
        "R0, peak, peak-time, final-size, endemic, one of these for a formula as in peak(I/N), final(R), "
        "or any formula; may be repeated"
    )
    options.add("--measure", metavar="MEASURE", action="append", help=measures)
    add_until_option(options)


def add_seed_option(options: Options) -> None:
    options.add("--seed", metavar="N", type=int, help=msg("the same seed gives the same result (default: 0)"))


def add_execution_options(options: Options) -> None:
    options.add("--workers", metavar="N", type=int, help=msg("how many cores to use (default: all)"))
    options.add("--scheduler", metavar="ADDRESS", help=msg("run on the Dask cluster with this scheduler"))
    folder = msg("where finished chunks wait in case the study is interrupted (default: your cache folder)")
    options.add("--checkpoint", metavar="FOLDER", help=folder)


def given(namespace: Namespace, *names: str) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults are the only ones."""
    return {name: getattr(namespace, name) for name in names if getattr(namespace, name) is not None}


@contextmanager
def execution(namespace: Namespace) -> Iterator[dict[str, Any]]:
    """The keyword arguments that say where a study runs, with a progress bar on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    settings = {"checkpoint": _cache_folder(), **given(namespace, "workers", "scheduler", "checkpoint")}
    if not sys.stderr.isatty():
        yield settings
        return
    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(msg("Running").text(namespace.lang), total=None)
        yield settings | {"progress": lambda done, total: bar.update(task, completed=done, total=total)}


def _cache_folder() -> Path | None:
    try:
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        folder = Path(home, "epiproof", "studies")
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # no home, or a read-only one: the study runs, but cannot resume
        return None
    return folder if os.access(folder, os.W_OK) else None
