"""What a worker remembers of the last few models."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeVar

from epiproof.analysis.analyze import findings
from epiproof.analysis.context import Context
from epiproof.analysis.results import Analysis
from epiproof.formats.load import parse_model
from epiproof.model.model import Model
from epiproof.model.values import in_scenario, with_values
from epiproof.web.pool import REMEMBERED
from epiproof.web.requests import Source

T = TypeVar("T")
_settled: dict[tuple[str, Source], list[Any]] = {}


@lru_cache(REMEMBERED)
def read(source: Source) -> Model:
    model = parse_model(source.text, format=source.format, table=source.table, system=source.system)
    return with_values(in_scenario(model, source.scenario) if source.scenario else model, source.values)


@lru_cache(REMEMBERED)
def analysed(source: Source) -> tuple[Analysis, Context]:
    return findings(read(source))


def once(topic: str, source: Source, settle: Callable[[], Iterator[T]]) -> Iterator[T]:
    """The results as they come, or all at once if they came before: for another language, or for a report."""
    if (topic, source) in _settled:
        yield from _settled[topic, source]
        return
    results = []
    for result in settle():
        results.append(result)
        yield result
    _settled[topic, source] = results
    if len(_settled) > REMEMBERED:
        del _settled[next(iter(_settled))]


def forget() -> None:
    """A context changes as it is used, and may have been interrupted in the middle. Finished results do not."""
    analysed.cache_clear()
