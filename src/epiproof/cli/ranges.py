"""Options of the form NAME=LOW:HIGH."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from epiproof.model.catalogue.fitting import BAD_BOUNDS
from epiproof.model.diagnostics import InputError

if TYPE_CHECKING:
    from epiproof.model.model import Model


def named_ranges(texts: Iterable[str], model: Model) -> dict[str, tuple[float, float]]:
    """An end may be a formula in the parameters. An empty upper end is no limit."""
    from epiproof.formats.epi import parse_expression

    found = {}
    for text in texts:
        name, _, ends = text.partition("=")
        low, colon, high = map(str.strip, ends.partition(":"))
        if not (name.strip() and low and colon):
            raise InputError(BAD_BOUNDS.at(text=text))
        values = [model.expand(parse_expression(end, model)).xreplace(model.values) for end in (low, high) if end]
        if not all(value.is_number for value in values):
            raise InputError(BAD_BOUNDS.at(text=text))
        found[name.strip()] = (float(values[0]), float(values[1]) if high else math.inf)
    return found
