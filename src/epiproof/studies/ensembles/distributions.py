"""What is uncertain in a model, and how."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from scipy import special
from sympy import Symbol

from epiproof.analysis.critical import allowed_range
from epiproof.model.catalogue.studies import BAD_DISTRIBUTION, NOTHING_VARIES, TRUNCATED
from epiproof.model.diagnostics import Diagnostic, InputError, Span
from epiproof.model.model import Model, Parameter
from epiproof.numerics.evaluator import evaluator
from epiproof.numerics.functions import Array
from epiproof.studies.ensembles.varied import freed, number

Variation: TypeAlias = str | tuple[float, float]
Varied: TypeAlias = str | Mapping[Any, Variation] | None
EVERY = "*"


def _triangular_share(x: float, low: float, mode: float, high: float) -> float:
    if x <= low or x >= high:
        return float(x >= high)
    if x < mode:
        return (x - low) ** 2 / (high - low) / (mode - low)
    return 1 - (high - x) ** 2 / (high - low) / (high - mode)


def _triangular_quantile(u: Array, low: float, mode: float, high: float) -> Array:
    rising, falling = np.sqrt(u * (high - low) * (mode - low)), np.sqrt((1 - u) * (high - low) * (high - mode))
    return np.where(u * (high - low) < mode - low, low + rising, high - falling)


@dataclass(frozen=True)
class _Family:
    """From `scipy.special`: `scipy.stats` takes a second to import, and its checks are slow for every chunk."""

    arguments: int
    possible: Callable[..., bool]
    share_below: Callable[..., float]
    quantile: Callable[..., Array]


_FAMILIES = {
    "uniform": _Family(
        2, lambda a, b: a < b, lambda x, a, b: np.clip((x - a) / (b - a), 0, 1), lambda u, a, b: a + u * (b - a)
    ),
    "normal": _Family(
        2, lambda m, s: s > 0, lambda x, m, s: special.ndtr((x - m) / s), lambda u, m, s: m + s * special.ndtri(u)
    ),
    "lognormal": _Family(
        2,
        lambda m, s: s > 0,
        lambda x, m, s: special.ndtr((math.log(x) - m) / s) if x > 0 else 0.0,
        lambda u, m, s: np.exp(m + s * special.ndtri(u)),
    ),
    "triangular": _Family(3, lambda a, c, b: a <= c <= b and a < b, _triangular_share, _triangular_quantile),
    "beta": _Family(
        2,
        lambda a, b: min(a, b) > 0,
        lambda x, a, b: special.betainc(a, b, np.clip(x, 0, 1)),
        lambda u, a, b: special.betaincinv(a, b, u),
    ),
}


@dataclass(frozen=True)
class Spread:
    """A distribution, of which only the part between the shares `kept` is drawn from."""

    name: str
    family: str
    arguments: tuple[float, ...]
    kept: tuple[float, float] = (0.0, 1.0)

    def quantile(self, shares: Array) -> Array:
        low, high = self.kept
        inside = np.clip(low + shares * (high - low), 1e-300, 1 - 1e-16)
        return _FAMILIES[self.family].quantile(inside, *self.arguments)

    def __str__(self) -> str:
        return f"{self.family}({', '.join(f'{argument:.6g}' for argument in self.arguments)})"


def spreads(model: Model, vary: Varied) -> tuple[Model, list[Spread], list[Diagnostic]]:
    """The model's own distributions with `vary` laid over them; and the model with a parameter for each."""
    asked: dict[Any, Variation] = {EVERY: vary} if isinstance(vary, str) else dict(vary or {})
    everywhere = asked.pop(EVERY, None)
    model, symbols = freed(model, list(asked))
    given = dict(zip(symbols, asked.values(), strict=True))
    scenario = {symbol for s in model.scenarios if s.name == model.scenario for symbol, _ in s.values}
    used = _used(model) if everywhere else set()
    found: dict[Parameter, tuple[Spread, Span | None]] = {}
    for parameter in model.parameters:
        own = None if parameter.symbol in scenario else parameter.distribution
        if parameter.symbol in given:
            found[parameter] = _read(given[parameter.symbol], parameter, model), None
        elif own:
            arguments = tuple(evaluator(own.arguments, model=model)().tolist())
            found[parameter] = Spread(parameter.symbol.name, own.family, arguments), own.span
        elif everywhere and parameter.value and parameter.symbol in used:
            found[parameter] = _read(everywhere, parameter, model), None
    if not found:
        raise InputError(NOTHING_VARIES.at())
    # A limit that moves with another uncertain parameter cannot cut a distribution; runs beyond it are counted.
    varied = {parameter.symbol for parameter in found}
    fixed = tuple(a for a in model.assumptions if len(model.expand(a.relation).free_symbols & varied) == 1)
    limited = replace(model, assumptions=fixed)
    cut = [_cut(spread, allowed_range(limited, p.symbol), span) for p, (spread, span) in found.items()]
    lost = {spread.name: 1 - spread.kept[1] + spread.kept[0] for spread in cut}
    return (
        model,
        cut,
        [TRUNCATED.at(name=name, share=round(100 * part, 1)) for name, part in lost.items() if part > 1e-3],
    )


def _used(model: Model) -> set[Symbol]:
    changes = [part for event in model.events for part in (event.trigger, *(v for _, v in event.assignments))]
    formulas = (*model.rates, *(model.initial_state or {}).values(), *map(model.expand, changes))
    return set().union(*(formula.free_symbols for formula in formulas))


def _read(variation: Variation, parameter: Parameter, model: Model) -> Spread:
    name, text = parameter.symbol.name, str(variation).strip()
    if isinstance(variation, Sequence) and not isinstance(variation, str):
        return Spread(name, "uniform", tuple(map(float, variation)))
    if (found := re.fullmatch(r"(?:±|\+-|\+/-)?(.+)%", text)) and parameter.value is not None:
        value, share = float(parameter.value), number(found[1], model) / 100
        return Spread(name, "uniform", (value - abs(value) * share, value + abs(value) * share))
    if (found := re.fullmatch(r"(\w+)\s*\((.*)\)", text)) and found[1].lower() in _FAMILIES:
        return Spread(name, found[1].lower(), tuple(number(part, model) for part in found[2].split(",")))
    if text.count(":") == 1:
        return Spread(name, "uniform", tuple(number(part, model) for part in text.split(":")))
    raise InputError(BAD_DISTRIBUTION.at(text=text, name=name))


def _cut(spread: Spread, limits: tuple[float, float], span: Span | None) -> Spread:
    family, arguments = _FAMILIES[spread.family], spread.arguments
    if len(arguments) == family.arguments and np.isfinite(arguments).all() and family.possible(*arguments):
        low, high = (float(family.share_below(end, *arguments)) for end in limits)
        if high - low > 1e-6:
            return replace(spread, kept=(low, high))
    raise InputError(BAD_DISTRIBUTION.at(span, text=str(spread), name=spread.name))
