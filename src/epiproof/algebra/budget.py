"""A limit on symbolic work, counted in operations so that a verdict never depends on the clock."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

# About one second's worth on a laptop. The unit is one product of two terms.
SECOND = 30_000_000

T = TypeVar("T")
_accounts: ContextVar[tuple[list[float], ...]] = ContextVar("accounts", default=())


class OverBudget(Exception):
    """The work asked for is more than is left. `depth` counts the budgets out to the one that ran short."""

    def __init__(self, depth: float = math.inf) -> None:
        self.depth = depth


@contextmanager
def budget(work: float) -> Iterator[None]:
    """Limit the work inside. It counts against every enclosing budget too."""
    token = _accounts.set((*_accounts.get(), [work]))
    try:
        yield
    finally:
        _accounts.reset(token)


def spend(work: float) -> None:
    """Call before the work: FLINT cannot be interrupted once it has begun."""
    accounts = _accounts.get()
    for account in reversed(accounts):
        if account[0] < work:
            raise OverBudget(next(depth for depth, known in enumerate(accounts) if known is account))
    for account in accounts:
        account[0] -= work


def within(work: float, task: Callable[..., T], *arguments: object) -> T | None:
    """The result of `task`, or None if it needs more than `work`. An enclosing budget that runs short still raises."""
    try:
        with budget(work):
            return task(*arguments)
    except OverBudget as short:
        if short.depth < len(_accounts.get()):
            raise
        return None
