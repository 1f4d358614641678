"""The characteristic polynomial at an equilibrium and the Routh-Hurwitz conditions, written out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from string import ascii_lowercase

from sympy import Add, Determinant, Eq, Expr, ImmutableMatrix, Mul, S, Symbol, expand

from epiproof.algebra import matrices
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.notation import notation
from epiproof.checker.cell import Cell
from epiproof.checker.goals import spectrum
from epiproof.text.document import Block, Equation, Paragraph, Table
from epiproof.text.formulas.written import chain, in_order
from epiproof.text.messages import msg

_LARGEST_SHOWN = 8


def factorisation(
    context: Context, zeros: Mapping[Symbol, Expr], state: Mapping[Symbol, Ratio], names: Mapping[Symbol, Symbol]
) -> list[Block]:
    """At the equilibrium whose compartments are `state`, in the ring of the notation; the rest keep their `names`."""
    written, x = notation(context), context.namer.once("x")
    ring = written.ring
    cell = Cell(
        ring, steps=tuple((ring.index(symbol), written.names.spelt_out(value)) for symbol, value in state.items())
    )
    jacobian = [[ring(entry.xreplace(zeros)) for entry in row] for row in context.slopes]

    def write(ratio: Ratio) -> Expr:
        return written.write(ratio).xreplace(names)

    shown, steps = [], []
    if len(jacobian) <= _LARGEST_SHOWN:
        shown.append(ImmutableMatrix([[write(cell.value(entry)) for entry in row] for row in jacobian]))
        steps += [Paragraph(msg("The Jacobian matrix there is")), Equation(Symbol("J"), shown[0])]
    factors = sorted((factor for factor, _ in spectrum(cell, jacobian)), key=len)
    roots = [write(-factor[1]) for factor in factors if len(factor) == 2]
    longer = [factor for factor in factors if len(factor) > 2]
    letters = [[Symbol(f"{'abcdefgh'[i % 8]}{k}") for k in range(1, len(f))] for i, f in enumerate(longer)]
    parts = [*(in_order([x, -root]) if root else x for root in roots), *(_polynomial(x, row) for row in letters)]
    steps.append(Paragraph(msg("Its characteristic polynomial is")))
    steps.append(Equation(None, chain(*(piece for part in parts for piece in ("(", part, ")")))))
    for row, factor in zip(letters, longer, strict=True):
        for letter, coefficient in zip(row, factor[1:], strict=True):
            formula = context.attempt(0.2, lambda c=coefficient: write(c))  # type: ignore[misc]
            long = Paragraph(msg("{name} is a quotient of {count} terms.", name=letter, count=len(coefficient)))
            steps.append(long if formula is None else Equation(letter, formula))
            shown.append(formula)
    if roots:
        steps.append(Paragraph(msg("The linear factors give the eigenvalues {roots}.", roots=roots)))
    return [*steps, *abbreviations(context, [*shown, *roots])]


def _polynomial(x: Symbol, letters: Sequence[Symbol]) -> Expr:
    return in_order(Mul(letter, x ** (len(letters) - k)) for k, letter in enumerate([S.One, *letters]))


def criterion(context: Context, degree: int) -> list[Block]:
    """The table and conditions for a factor of this degree."""
    x, a = context.namer.once("x"), [S.One, *(Symbol(f"a{k}") for k in range(1, degree + 1))]
    polynomial, positive = _polynomial(x, a[1:]), [chain(letter, ">", 0) for letter in a[1:]]
    if degree == 2:
        return [
            Paragraph(
                msg(
                    "Both roots of {p} have negative real part exactly when {conditions}.",
                    p=polynomial,
                    conditions=positive,
                )
            )
        ]
    orders = matrices.lienard_chipart(degree)
    conditions = [*positive, *(chain(Symbol(f"Δ{order}"), ">", 0) for order in orders)]
    sentence = msg(
        "All roots of {p} have negative real part exactly when the first column of the Routh table is positive; "
        "by the Liénard-Chipart criterion, exactly when {conditions}, with the Hurwitz determinants",
        p=polynomial,
        conditions=conditions,
    )
    return [Paragraph(sentence), *(Equation(Symbol(f"Δ{k}"), _determinant(a, k)) for k in orders), _routh_table(x, a)]


def _determinant(a: Sequence[Expr], order: int) -> Expr:
    if order <= 3:
        return expand(matrices.hurwitz_determinant(a, order))
    entries = [[2 * j - i + 1 for j in range(order)] for i in range(order)]
    return Determinant(ImmutableMatrix([[a[k] if 0 <= k < len(a) else 0 for k in row] for row in entries]))


def _routh_table(x: Symbol, a: Sequence[Expr]) -> Table:
    width = (len(a) + 1) // 2
    rows = [list(a[::2]), list(a[1::2])]
    cells: list[list[Expr]] = [list(row) for row in rows]
    for letter in ascii_lowercase[1 : len(a) - 1]:
        upper, lower = rows[-2], [*rows[-1], S.Zero]
        values = [Add(upper[j], -upper[0] * lower[j] / lower[0]) for j in range(1, len(upper))]
        rows.append([value if value.is_Symbol else Symbol(f"{letter}{j + 1}") for j, value in enumerate(values)])
        cells.append([v if n == v else Eq(n, v, evaluate=False) for n, v in zip(rows[-1], values, strict=True)])
    body = tuple((x ** (len(a) - 1 - i), *row, *[""] * (width - len(row))) for i, row in enumerate(cells))
    return Table((msg("Row"), *range(1, width + 1)), body, msg("The Routh table."))
