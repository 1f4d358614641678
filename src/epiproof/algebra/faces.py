"""Which variables can be zero in a non-negative solution of a system."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from epiproof.algebra.budget import spend
from epiproof.algebra.polynomials import Poly

# One equation: for each of its terms, whether it is positive, and the variables that it needs, as a bit mask.
Row: TypeAlias = set[tuple[bool, int]]


def row_of(polynomial: Poly, variables: Sequence[int]) -> Row:
    """The row of a polynomial whose other variables are all positive."""
    spend(200 * len(polynomial) * len(variables) // 8)
    return {
        (coefficient > 0, sum(1 << place for place, index in enumerate(variables) if powers[index]))
        for powers, coefficient in polynomial.terms()
    }


def faces(
    rows: Sequence[Row], count: int, zero: Iterable[int] = (), divisors: Sequence[Row] = ()
) -> Iterator[frozenset[int]]:
    """Every set of variables that may be the positive ones, with those in `zero` not among them.

    A set is ruled out only when some equation is left with terms of one sign, or one of the `divisors` with no term,
    so no solution is missed.
    """

    def extend(positive: int, empty: int) -> Iterator[frozenset[int]]:
        spend(10 * sum(map(len, rows)))
        if any(all(needs & empty for _, needs in divisor) for divisor in divisors):
            return
        for row in rows:
            left = [(sign, needs) for sign, needs in row if not needs & empty]
            if len({sign for sign, _ in left}) == 1 and any(not needs & ~positive for _, needs in left):
                return
        undecided = [place for place in range(count) if not (positive | empty) >> place & 1]
        if not undecided:
            yield frozenset(place for place in range(count) if positive >> place & 1)
            return
        yield from extend(positive, empty | 1 << undecided[0])
        yield from extend(positive | 1 << undecided[0], empty)

    return extend(0, sum(1 << place for place in zero))
