"""The characteristic polynomial at an equilibrium and the Routh-Hurwitz conditions, written out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from string import ascii_lowercase

from sympy import Add, Determinant, Eq, Expr, ImmutableMatrix, Mul, S, Symbol, count_ops, expand

from epiproof.algebra import matrices
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import DiseaseFree, disease_free
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.formulas import reduced_faces
from epiproof.analysis.naming import at_rest, starred
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.notation import notation
from epiproof.analysis.results import DISEASE_FREE
from epiproof.checker.cell import Cell
from epiproof.checker.goals import spectrum
from epiproof.text.document import Block, Equation, Paragraph, Table
from epiproof.text.formulas.written import chain, in_order
from epiproof.text.messages import msg

_LARGEST_SHOWN = 8  # compartments
_LONGEST_SHOWN = 90  # operations


class Linearised:
    """The Jacobian at the equilibrium of one name: in the parameters if that has a closed form, else with stars."""

    def __init__(
        self,
        context: Context,
        face: Collection[Symbol],
        state: Mapping[Symbol, Ratio],
        mark: Callable[[Symbol], Symbol],
    ) -> None:
        self._written, states = notation(context), context.model.states
        ring, zeros = self._written.ring, {symbol: S.Zero for symbol in states if symbol not in face}
        self._names = {symbol: mark(symbol) for symbol in states}
        steps = tuple((ring.index(symbol), self._written.names.spelt_out(value)) for symbol, value in state.items())
        self.cell = Cell(ring, steps=steps)
        self.jacobian = [[ring(entry.xreplace(zeros)) for entry in row] for row in context.slopes]

    @staticmethod
    def at(context: Context, name: str) -> Linearised | None:
        free = disease_free(context)
        if name == DISEASE_FREE and isinstance(free, DiseaseFree):
            return Linearised(context, free.face, free.rational or {}, at_rest)
        faces = {face: parts for face, parts in reduced_faces(context).items() if name_of_face(context, face) == name}
        if not faces:
            return None
        face = max(faces, key=len)
        closed = [part.state for part in faces[face] or () if not part.unknowns]
        return Linearised(context, face, closed[0] if len(closed) == 1 else {}, starred)

    def write(self, ratio: Ratio) -> Expr:
        return self._written.write(ratio).xreplace(self._names)

    def as_written(self, ratio: Ratio) -> Expr:
        """With the compartments' symbols, not their formulas."""
        return self._written.names.write(ratio).xreplace(self._names)

    def factors(self) -> list[list[Ratio]]:
        """A large block keeps the compartments' symbols, as their formulas would only make it unreadable."""
        large = max(map(len, matrices.blocks(self.jacobian))) > 4 and sum(len(v) for _, v in self.cell.steps) > 60
        return sorted(
            (factor for factor, _ in spectrum(Cell(self.cell.ring) if large else self.cell, self.jacobian)), key=len
        )


def factorisation(context: Context, name: str) -> list[Block]:
    if (found := Linearised.at(context, name)) is None:
        return []
    write, x = found.write, context.namer.once("x")
    shown: list[Expr | None] = []
    steps: list[Block] = []
    if len(found.jacobian) <= _LARGEST_SHOWN:
        shown.append(ImmutableMatrix([[found.as_written(entry) for entry in row] for row in found.jacobian]))
        steps += [Paragraph(msg("The Jacobian matrix at the equilibrium is")), Equation(Symbol("J"), shown[0])]
    factors = found.factors()
    roots = [write(-factor[1]) for factor in factors if len(factor) == 2]
    longer = [factor for factor in factors if len(factor) > 2]
    letters = [[Symbol(f"{'abcdefgh'[i % 8]}{k}") for k in range(1, len(f))] for i, f in enumerate(longer)]
    parts = [*(in_order([x, -root]) if root else x for root in roots), *(_polynomial(x, row) for row in letters)]
    steps.append(Paragraph(msg("Its characteristic polynomial is")))
    steps.append(Equation(None, chain(*(piece for part in parts for piece in ("(", part, ")")))))
    for row, factor in zip(letters, longer, strict=True):
        for letter, coefficient in zip(row, factor[1:], strict=True):
            formula = context.attempt(0.1, write, coefficient) if len(coefficient) < 400 else None
            formula = None if formula is None or count_ops(formula) > _LONGEST_SHOWN else formula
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
