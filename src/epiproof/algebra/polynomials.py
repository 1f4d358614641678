"""Operations on FLINT's integer polynomials, each charged to the budget. Variables are indices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import ge
from typing import Any, TypeAlias

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from epiproof.algebra.budget import OverBudget, spend

Poly: TypeAlias = Any  # flint.fmpz_mpoly

MOST_TERMS = 6_000_000  # about 500 MB
MOST_FACTORED = 20_000
_CALL = 120  # the cost of one call from Python, in the budget's units
_SLICE = 10_000_000


def multiply(a: Poly, b: Poly) -> Poly:
    work = len(a) * len(b)
    spend(_CALL + work * (1 + (_height(a) * _height(b) >> 16)))
    if work <= _SLICE:
        return a * b
    # In slices, so that Ctrl-C is heard and a product too large for memory is noticed in time.
    small, large = (a, b) if len(a) < len(b) else (b, a)
    terms, step = list(small.terms()), max(1, _SLICE // len(large))
    product = a * 0
    for start in range(0, len(terms), step):
        product += a.context().from_dict(dict(terms[start : start + step])) * large
        spend(len(product))
        if len(product) > MOST_TERMS:
            raise OverBudget
    return product


def power(a: Poly, exponent: int) -> Poly:
    if len(a) == 1 and exponent < 10_000:
        return a**exponent
    result = a**0
    for _ in range(exponent):
        result = multiply(result, a)
    return result


def gcd(a: Poly, b: Poly) -> Poly:
    size = len(a) + len(b)
    spend(_CALL + size * (4 if min(len(a), len(b)) == 1 else 60 + _height(a) // 4))
    return a.gcd(b)


def divide(a: Poly, b: Poly) -> Poly | None:
    """`a / b` if that is a polynomial; `b` is primitive."""
    if len(b) > 1 and any(mine < theirs for mine, theirs in zip(a.degrees(), b.degrees(), strict=True)) and a:
        return None
    if len(b) > 1 and a and not _ends_divide(a, b):
        spend(2 * _CALL)
        return None
    common = gcd(a, b)
    return a / b if len(common) == len(b) and common.total_degree() == b.total_degree() else None


def _ends_divide(a: Poly, b: Poly) -> bool:
    """The first and last terms of a product are those of its factors multiplied, which rules out most divisors."""
    ends = (a.monomial(0), b.monomial(0)), (a.monomial(len(a) - 1), b.monomial(len(b) - 1))
    return all(all(map(ge, mine, theirs)) for mine, theirs in ends)


def variables(a: Poly) -> list[int]:
    return [index for index, degree in enumerate(a.degrees()) if degree > 0]


def degree(a: Poly, variable: int) -> int:
    spend(2 * _CALL + len(a))
    return int(a.degrees()[variable])


def coefficients(a: Poly, variable: int) -> list[Poly]:
    """Of the powers of `variable`, from the constant one up."""
    generator, found = a.context().gen(variable), []
    while not a.is_zero():
        spend(3 * _CALL + 10 * len(a))
        found.append(a.subs({variable: 0}))
        a = (a - found[-1]) / generator
    return found


def substitute(a: Poly, variable: int, numerator: Poly, denominator: Poly) -> Poly:
    """`a` at `variable = numerator / denominator`, times the denominator to `a`'s degree."""
    *lower, result = coefficients(a, variable) or [a]
    scale = a**0
    for coefficient in reversed(lower):
        scale = multiply(scale, denominator)
        result = multiply(result, numerator) + multiply(coefficient, scale)
    return result


def manifest_sign(a: Poly) -> int | None:
    """The sign for all positive values of the variables, if the coefficients all have it."""
    if a.is_zero():
        return 0
    spend(_CALL // 2 + 6 * len(a))
    values = a.coeffs()
    if values[0] > 0:
        return 1 if min(values) > 0 else None
    return -1 if max(values) < 0 else None


def factors(a: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    """A constant and the factors with their powers; irreducible unless `a` is too large to factor."""
    spend(4 * _CALL + 10 * len(a))
    monomial = a.term_content()
    rest, generator = a / monomial, a.context().gen
    found = [(generator(index), int(power)) for index, power in enumerate(monomial.degrees()) if power]
    constant = int(monomial.leading_coefficient())
    # FLINT's general method is slow in many variables. In p x + q, every factor but one divides both p and q.
    while len(rest) <= MOST_FACTORED and 1 in (degrees := rest.degrees()):
        common = gcd(*coefficients(rest, degrees.index(1)))
        found.append((rest / common, 1))
        rest = common
    if len(rest) > MOST_FACTORED:
        found.append((rest, 1))
    elif rest.is_constant():
        constant *= int(rest.leading_coefficient())
    else:
        number, others = _factored(rest)
        constant, found = constant * number, found + others
    for place, (factor, power) in enumerate(found):
        if factor.leading_coefficient() < 0:
            constant, found[place] = constant * (-1) ** power, (-factor, power)
    return constant, found


def _factored(a: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    spend((50 + len(a)) * (200 + 150 * len(variables(a)) + _height(a)))
    try:
        constant, found = a.factor()
    except OverflowError:
        # python-flint 0.9 cannot sort integer factors with large coefficients; it can rational ones.
        context = a.context()
        constant, rational = fmpq_mpoly(a, fmpq_mpoly_ctx.get(context.names(), "lex")).factor()
        found = [(context.from_dict({m: c.p for m, c in f.terms()}), e) for f, e in rational]
    return int(constant), [(f, int(e)) for f, e in found]


def product(items: Iterable[Poly], one: Poly) -> Poly:
    for item in items:
        one = multiply(one, item)
    return one


def pseudo_remainder(a: Poly, b: Poly, variable: int) -> Poly:
    """The remainder of `lead(b)^(deg a - deg b + 1) a` on division by `b`."""
    rest, (*lower, lead) = coefficients(a, variable), coefficients(b, variable)
    while len(rest) > len(lower):
        top = rest.pop()
        shift = len(rest) - len(lower)
        rest = [multiply(lead, coefficient) for coefficient in rest]
        for index, coefficient in enumerate(lower):
            rest[shift + index] -= multiply(top, coefficient)
    return from_coefficients(rest, variable, a * 0)


def from_coefficients(values: Sequence[Poly], variable: int, zero: Poly) -> Poly:
    generator = zero.context().gen(variable)
    return sum((value * generator**index for index, value in enumerate(values)), zero)


def subresultants(a: Poly, b: Poly, variable: int) -> list[Poly]:
    """Members of the ideal of `a` and `b` of falling degree in `variable`, by Collins's algorithm."""
    if degree(a, variable) < degree(b, variable):
        a, b = b, a
    g = h = a**0
    chain = [b]
    while degree(b, variable) > 0:
        drop = degree(a, variable) - degree(b, variable)
        remainder = pseudo_remainder(a, b, variable)
        if remainder.is_zero():
            break
        a, b = b, remainder / multiply(g, power(h, drop))
        g = coefficients(a, variable)[-1]
        h = power(g, drop) / power(h, drop - 1) if drop else h
        chain.append(b)
    return chain


def _height(a: Poly) -> int:
    """The bits of one coefficient, as a cheap stand-in for the largest."""
    return int(a.coefficient(len(a) // 2).bit_length()) if len(a) else 0
