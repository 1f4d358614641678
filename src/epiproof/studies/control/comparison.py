"""Cost-effectiveness: which strategies are worth their cost, and what each further case averted costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from epiproof.studies.control.results import Strategy

_ALIKE = 1e-5


def compared(strategies: Sequence[Strategy]) -> tuple[Strategy, ...]:
    """With cases averted against the first strategy, and each one's incremental cost-effectiveness ratio."""
    baseline = strategies[0].cases
    if baseline is None:
        return tuple(strategies)
    averted = [baseline - (strategy.cases or 0) for strategy in strategies]
    ratios = frontier(averted, [strategy.spending for strategy in strategies], _ALIKE * abs(baseline))
    return tuple(
        replace(strategy, averted=averted[index], icer=ratios.get(index), dominated=index not in ratios)
        for index, strategy in enumerate(strategies)
    )


def frontier(effects: Sequence[float], costs: Sequence[float], least_effect: float = 0) -> dict[int, float | None]:
    """The ICER of each option that is not dominated, against the last such option before it.

    An option is dominated if another averts as much for no more, or if a mixture of two others does.
    """
    kept: list[int] = []

    def ratio(before: int, after: int) -> float:
        return (costs[after] - costs[before]) / (effects[after] - effects[before])

    for index in sorted(range(len(effects)), key=lambda index: (costs[index], -effects[index])):
        if kept and effects[index] <= effects[kept[-1]] + least_effect:
            continue
        while len(kept) > 1 and ratio(kept[-1], index) < ratio(kept[-2], kept[-1]):
            kept.pop()
        kept.append(index)
    return {index: ratio(kept[place - 1], index) if place else None for place, index in enumerate(kept)}
