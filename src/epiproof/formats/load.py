"""A model from a file, a built-in name or text."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epiproof.formats import limits
from epiproof.formats.decoding import decode
from epiproof.formats.epi import read_epi
from epiproof.formats.gallery import built_in
from epiproof.formats.syntax.passage import Source
from epiproof.model.catalogue.formats import NO_SUCH_MODEL
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.model.values import in_scenario, with_values


def load_model(
    source: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    values: Mapping[Any, Any] | None = None,
    table: str | os.PathLike[str] | bytes | None = None,
    system: int | str | None = None,
) -> Model:
    """Read a model file, or the built-in model of that name."""
    path = Path(source)
    if not path.is_file():
        if str(source) not in built_in():
            raise InputError(NO_SUCH_MODEL.at(name=str(source)))
        path = built_in()[str(source)]
    limits.check_size(path.stat().st_size)
    model = read_epi(Source(decode(path.read_bytes()), str(source)))
    return with_values(in_scenario(model, scenario) if scenario else model, values or {})


def parse_model(text: str | bytes, *, format: str = "epi") -> Model:
    """Read a model from text."""
    limits.check_size(len(text))
    return read_epi(Source(decode(text) if isinstance(text, bytes) else text))
