"""Matrices of rational functions, as lists of rows. Polynomials in the eigenvalue are lists, leading term first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

from epiproof.algebra.graphs import components
from epiproof.algebra.ring import Ratio

Matrix: TypeAlias = list[list[Ratio]]
Number = TypeVar("Number", bound=Any)


def submatrix(matrix: Sequence[Sequence[Number]], indices: Sequence[int]) -> list[list[Number]]:
    return [[matrix[i][j] for j in indices] for i in indices]


def blocks(matrix: Sequence[Sequence[Any]]) -> list[list[int]]:
    """The indices of the irreducible diagonal blocks, whose eigenvalues together are the matrix's."""
    return components({i: [j for j, entry in enumerate(row) if entry] for i, row in enumerate(matrix)})


def dot(left: Sequence[Ratio], right: Sequence[Ratio]) -> Ratio:
    return sum((a * b for a, b in zip(left, right, strict=True)), left[0] * 0)


def charpoly(matrix: Matrix) -> list[Ratio]:
    """det(x I - matrix), by Berkowitz's method, which never divides."""
    result = [matrix[0][0] ** 0]
    for size in range(len(matrix)):
        row, column = matrix[size][:size], [matrix[i][size] for i in range(size)]
        toeplitz = [result[0], -matrix[size][size]]
        for step in range(size):
            toeplitz.append(-dot(row, column))
            if step < size - 1:
                column = [dot(matrix[i][:size], column) for i in range(size)]
        padded = [*result, result[0] * 0]
        result = [dot(toeplitz[k::-1], padded[: k + 1]) for k in range(size + 2)]
    return result


def evaluate(polynomial: Sequence[Ratio], point: Ratio) -> Ratio:
    value = point * 0
    for coefficient in polynomial:
        value = value * point + coefficient
    return value


def shifted(polynomial: Sequence[Ratio], point: Ratio) -> list[Ratio]:
    """The polynomial of `point + x`."""
    result = list(polynomial)
    for last in range(len(result), 1, -1):
        for k in range(1, last):
            result[k] += result[k - 1] * point
    return result


def echelon(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The reduced row echelon form and its pivot columns, taking the smallest pivot of each column."""
    rows = [list(row) for row in matrix]
    pivots: list[int] = []
    for column in range(len(rows[0]) if rows else 0):
        top = len(pivots)
        candidates = [i for i in range(top, len(rows)) if rows[i][column]]
        if not candidates:
            continue
        best = min(candidates, key=lambda i: len(rows[i][column]))
        rows[top], rows[best] = rows[best], rows[top]
        rows[top] = [entry / rows[top][column] for entry in rows[top]]
        for i, row in enumerate(rows):
            if i != top and row[column]:
                rows[i] = [entry - row[column] * other for entry, other in zip(row, rows[top], strict=True)]
        pivots.append(column)
    return rows, pivots


def right_divide(left: Matrix, right: Matrix) -> Matrix:
    """`left` times the inverse of `right`."""
    size = len(right)
    rows, pivots = echelon([list(column) for column in zip(*right, *left, strict=True)])
    if pivots != list(range(size)):
        raise ZeroDivisionError
    return [[row[size + i] for row in rows] for i in range(len(left))]


def nullspace(matrix: Matrix) -> Matrix:
    rows, pivots = echelon(matrix)
    one, width = matrix[0][0] ** 0, len(matrix[0])
    return [
        [-rows[pivots.index(j)][free] if j in pivots else one * int(j == free) for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def transpose(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def hurwitz_determinant(polynomial: Sequence[Number], order: int) -> Number:
    """The leading minor of the Hurwitz matrix, by cofactors along its last column with shared minors."""
    zero = polynomial[0] * 0
    minors: dict[tuple[int, ...], Number] = {(): polynomial[0] ** 0}

    def minor(rows: tuple[int, ...]) -> Number:
        if rows not in minors:
            column, total = len(rows) - 1, zero
            for place, row in enumerate(rows):
                index = 2 * column - row + 1
                if 0 <= index < len(polynomial):
                    term = polynomial[index] * minor(rows[:place] + rows[place + 1 :])
                    total = total - term if (column - place) % 2 else total + term
            minors[rows] = total
        return minors[rows]

    return minor(tuple(range(order)))


def lienard_chipart(degree: int) -> list[int]:
    """The Hurwitz determinants that, with positive coefficients, put every root in the left half-plane."""
    return list(range(degree - 1, 1, -2))[::-1]
