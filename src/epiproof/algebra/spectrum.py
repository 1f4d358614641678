"""Eigenvalues of a matrix of exact numbers or balls, and proofs of where they lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb_mat, arb, arb_mat, fmpq, fmpq_mat

from epiproof.algebra.calculus import as_float, sign
from epiproof.algebra.matrices import blocks, submatrix

Numbers = Sequence[Sequence[Any]]
_LARGEST_PRECISE = 20


def diagonal_blocks(matrix: Numbers) -> list[Numbers]:
    return [submatrix(matrix, block) for block in blocks([[sign(entry) != 0 for entry in row] for row in matrix])]


def eigenvalues(matrix: Numbers) -> list[complex]:
    """Largest real part first. A part that is only rounding error is made exactly zero."""
    found: list[complex] = []
    for block in diagonal_blocks(matrix):
        scale = max(abs(as_float(entry)) for row in block for entry in row)
        if len(block) <= _LARGEST_PRECISE:
            values, noise = acb_mat(arb_mat(block).mid()).eig(algorithm="approx"), 1e-24 * scale
        else:
            import numpy

            values, noise = numpy.linalg.eigvals([list(map(as_float, row)) for row in block]), 1e-13 * scale
        found += [complex(z.real * (abs(z.real) > noise), z.imag * (abs(z.imag) > noise)) for z in map(complex, values)]
    return sorted((z + 0 for z in found), key=lambda z: (-z.real, -z.imag))


def charpoly(matrix: Numbers) -> list[Any]:
    """Leading term first; exact if the matrix is."""
    exact = all(isinstance(entry, fmpq | int) for row in matrix for entry in row)
    return list((fmpq_mat if exact else arb_mat)([list(row) for row in matrix]).charpoly().coeffs())[::-1]


def abscissa_sign(matrix: Numbers) -> int | None:
    """-1 if every eigenvalue is proved to have negative real part, 1 if one is proved to have positive, else None."""
    signs = [_routh(charpoly(block)) for block in diagonal_blocks(matrix)]
    return 1 if 1 in signs else None if None in signs else -1


def _routh(polynomial: list[Any]) -> int | None:
    if any(coefficient < 0 for coefficient in polynomial):
        return 1
    upper, lower, column = polynomial[::2], polynomial[1::2], []
    while lower:
        column.append(sign(lower[0]))
        if not column[-1]:
            return None
        padded = [*lower[1:], fmpq(0)]
        upper, lower = lower, [a - upper[0] / lower[0] * b for a, b in zip(upper[1:], padded, strict=False)]
    return 1 if -1 in column else -1


def spectral_radius(matrix: Numbers) -> Any:
    """Of a non-negative matrix: a ball by the Collatz-Wielandt bounds on each irreducible block."""
    radii = [block[0][0] if len(block) == 1 else _perron_root(arb_mat(block)) for block in diagonal_blocks(matrix)]
    if all(isinstance(radius, fmpq) for radius in radii):
        return max(radii, default=fmpq(0))
    largest = arb(0)
    for radius in radii:
        largest = largest.max(arb(radius))
    return largest


def _perron_root(matrix: arb_mat) -> arb:
    size = matrix.nrows()
    rows = [[as_float(entry) for entry in row] for row in matrix.tolist()]
    estimate = arb(max(abs(z) for z in eigenvalues(matrix.tolist()))) * (1 + 1e-11) if any(map(any, rows)) else arb(1)
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    inverse, vector = (identity * estimate - matrix).mid().inv().mid(), arb_mat(size, 1, [1] * size)
    for _ in range(8):
        vector = (inverse * vector).mid()
    if not (all(entry > 0 for entry in vector.entries()) or all(entry < 0 for entry in vector.entries())):
        return arb.nan()
    first, *rest = (image / entry for image, entry in zip((matrix * vector).entries(), vector.entries(), strict=True))
    for ratio in rest:
        first = first.union(ratio)
    return first
