"""A model's equations as rational functions, with the cells of its parameters and of its equilibria."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr, S, Symbol, exp

from epiproof.algebra import calculus, matrices
from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import spend
from epiproof.algebra.faces import faces, row_of
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.ring import NotRational, Ratio, Ring
from epiproof.checker import conditions
from epiproof.checker.cell import Cell, ensure
from epiproof.model.model import TIME, Model


@dataclass(frozen=True)
class Law:
    """A conserved total: the weights of the compartments, and the level at which it is held."""

    weights: tuple[int, ...]
    level: Expr


class System:
    def __init__(self, model: Model, laws: Sequence[Law] = ()) -> None:
        self.model, self.states, self.laws = model, model.states, tuple(laws)
        ensure(not any(rate.has(TIME) for rate in model.rates), "the rates depend on time")
        assumed = [model.expand(a.relation.lhs - a.relation.rhs) for a in model.assumptions]
        everything = [*(p.symbol for p in model.parameters), *self.states, *model.rates, *assumed]
        self.ring = Ring.around(everything, spare=len(self.states) + 12)
        self.parameters = [self.ring.index(parameter.symbol) for parameter in model.parameters]
        self.variables = [self.ring.index(state) for state in self.states]
        self.rates = [self.ring(rate) for rate in model.rates]
        self._jacobians: dict[frozenset[tuple[Symbol, Expr]], Matrix] = {}
        self._check_laws()

    def _check_laws(self) -> None:
        weights = [[self.ring.one * weight for weight in law.weights] for law in self.laws]
        ensure(not any(matrices.dot(row, self.rates) for row in weights), "a total is not conserved")
        ensure(len(matrices.echelon(weights)[1]) == len(weights), "the conserved totals are not independent")
        ensure(not any(law.level.has(*self.states) for law in self.laws), "a total's level is not constant")

    @cached_property
    def is_rational(self) -> bool:
        """In the compartments; the parameters may enter in any way."""
        return not self._irrational(self.rates)

    def _irrational(self, ratios: Sequence[Ratio]) -> list[Expr]:
        atoms = (self.ring.atoms[index] for ratio in ratios for index in ratio.variables())
        return [atom for atom in atoms if not atom.is_Symbol and atom.has(*self.states)]

    def require_rational(self) -> None:
        if not self.is_rational:
            raise NotRational(self._irrational(self.rates)[0])

    @cached_property
    def slopes(self) -> list[list[Expr]]:
        return calculus.jacobian(self.model.rates, self.states)

    @cached_property
    def totals(self) -> list[Expr]:
        """Zero on the level of the conserved totals."""
        return [sum(w * x for w, x in zip(law.weights, self.states, strict=True)) - law.level for law in self.laws]

    def jacobian(self, at: Mapping[Symbol, Expr]) -> Matrix:
        key = frozenset(at.items())
        if key not in self._jacobians:
            self._jacobians[key] = [[self.ring(entry.xreplace(at)) for entry in row] for row in self.slopes]
        return self._jacobians[key]

    def absent(self, face: Collection[int]) -> dict[Symbol, Expr]:
        """Zero for each compartment that is not on the face."""
        return {state: S.Zero for place, state in enumerate(self.states) if place not in face}

    @cached_property
    def ranges(self) -> list[Cell]:
        """Cells that together hold all parameter values in range."""
        signs = conditions.lowest_signs(self.model)
        weak = [symbol for symbol, sign in signs.items() if sign == 0]
        # Every variable of a cell is positive, and one that stands for a root or a minimum would not follow to zero.
        opaque = (atom for atom in self.ring.atoms if not atom.is_Symbol and not isinstance(atom, exp))
        if -1 in signs.values() or any(not atom.free_symbols.isdisjoint(weak) for atom in opaque):
            raise NotRational
        cells = [Cell(self.ring)]
        for symbol in weak:
            cells += [replace(c, steps=(*c.steps, (self.ring.index(symbol), self.ring.zero))) for c in cells]
            spend(20_000 * len(cells))
        levels = [(law.level, ">") for law in self.laws if not law.level.is_number and min(law.weights) >= 0]
        cells = conditions.where(
            [cell for cell in cells if self._is_defined(cell)], [*conditions.assumed(self.model), *levels]
        )
        ensure(cells, "no positive values meet the assumptions")
        return cells

    def _is_defined(self, cell: Cell) -> bool:
        return all(cell.value(self.ring.ratio(rate.den)) for rate in self.rates)

    def equilibria(self, cell: Cell) -> Iterator[tuple[frozenset[int], Cell]]:
        """Each face, as the places of its positive compartments, with the cell of the equilibria on it."""
        equations = [*self.rates, *map(self.ring, self.totals)]
        # The sign of a function of the compartments may turn as they go to zero; that of exp cannot.
        usable = [e for e in equations if all(isinstance(atom, exp) for atom in self._irrational([e]))]
        plain = cell.with_slack_for_ranges()
        values = [] if plain.empty else list(map(plain.value, usable))
        rows, divisors = ([row_of(getattr(e, side), self.variables) for e in values] for side in ("num", "den"))
        for face in () if plain.empty else faces(rows, len(self.states), (), divisors):
            try:
                found = cell.where((equation, "=") for equation in self.equations_on(face))
            except ZeroDivisionError:
                continue  # the model is not defined there
            if not found.empty:
                yield face, found

    def equations_on(self, face: Collection[int]) -> list[Ratio]:
        """The rates, and then the totals less their levels."""
        absent = self.absent(face)
        if self.is_rational:
            zeros = list(map(self.ring.index, absent))
            return [equation.at_zero(zeros) for equation in (*self.rates, *map(self.ring, self.totals))]
        expressions = [expression.xreplace(absent) for expression in (*self.model.rates, *self.totals)]
        if any(expression.has(S.NaN, S.ComplexInfinity) for expression in expressions):
            raise ZeroDivisionError
        return list(map(self.ring, expressions))

    def places(self, names: Iterable[str]) -> list[int]:
        return [[state.name for state in self.states].index(name) for name in names]

    def depends_on_state(self, ratio: Ratio) -> bool:
        return any(polys.degree(p, v) > 0 for p in (ratio.num, ratio.den) for v in self.variables)
