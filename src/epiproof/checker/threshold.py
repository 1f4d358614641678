"""The disease-free equilibrium and the next-generation matrix, and what R0 < 1, = 1 and > 1 mean as cells."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol

from epiproof.algebra import matrices
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.conditions import restrict
from epiproof.checker.encoding import decode_ratio
from epiproof.checker.system import System


@dataclass(frozen=True)
class Threshold:
    """R0 is defined where `state` is an equilibrium, F has no negative entry and V is a non-singular M-matrix.

    `state` is in the parameters, or where it has no rational formula, in unknowns that its equations fix.
    """

    system: System
    infected: tuple[int, ...]
    state: tuple[Ratio, ...]
    f: Matrix

    @staticmethod
    def read(system: System, stored: Mapping[str, Any]) -> Threshold:
        ring, infected = system.ring, tuple(system.places(stored["infected"]))
        state = tuple(decode_ratio(ring, entry) for entry in stored["state"])
        f = [[decode_ratio(ring, entry) for entry in row] for row in stored["F"]]
        found = Threshold(system, infected, state, f)
        ensure(
            len(state) == len(system.states) and not any(state[i] for i in infected), "the state is not free of disease"
        )
        ensure(infected and {len(set(infected)), len(f), *map(len, f)} == {len(infected)}, "F has the wrong shape")
        entries = [*state, *(entry for row in f for entry in row)]
        ensure(not any(map(system.depends_on_state, entries)), "the state or F depends on the compartments")
        ensure(found.unknowns or not any(found.residuals), "the disease-free state is no equilibrium")
        sources = (found.jacobian[i][j] for i in infected for j in found.healthy)
        ensure(not any(sources), "infection arises without infection")
        return found

    @cached_property
    def unknowns(self) -> set[int]:
        ring = self.system.ring
        levels = {ring.index(symbol) for law in self.system.laws for symbol in law.level.free_symbols}
        used = set().union(*(entry.variables() for entry in self.state))
        return {index for index in used - levels - set(self.system.parameters) if ring.atoms[index].is_Symbol}

    @cached_property
    def at(self) -> dict[Symbol, Expr]:
        return dict(zip(self.system.states, map(self.system.ring.expression, self.state), strict=True))

    @cached_property
    def residuals(self) -> list[Ratio]:
        return [self.system.ring(e.xreplace(self.at)) for e in (*self.system.model.rates, *self.system.totals)]

    @cached_property
    def jacobian(self) -> Matrix:
        return self.system.jacobian(self.at)

    @cached_property
    def v(self) -> Matrix:
        infected = matrices.submatrix(self.jacobian, self.infected)
        return [[f - j for f, j in zip(*rows, strict=True)] for rows in zip(self.f, infected, strict=True)]

    @cached_property
    def blocks(self) -> list[list[int]]:
        """Irreducible blocks of F and V together, as places among the infected, that have new infections."""
        pattern = [[bool(f or v) for f, v in zip(*rows, strict=True)] for rows in zip(self.f, self.v, strict=True)]
        return [block for block in matrices.blocks(pattern) if any(map(any, matrices.submatrix(self.f, block)))]

    @cached_property
    def hypotheses(self) -> list[tuple[Ratio, str]]:
        """What R0 needs in order to be defined."""
        size = range(len(self.infected))
        signs = [self.f[i][j] for i in size for j in size] + [-self.v[i][j] for i in size for j in size if i != j]
        minors = []
        for block in matrices.blocks(self.v):
            for order in range(1, len(block) + 1):
                minors.append(matrices.charpoly(matrices.submatrix(self.v, block[:order]))[-1] * (-1) ** order)
        return [
            *((residual, "=") for residual in self.residuals if residual),
            *((entry, ">=") for entry in (*self.state, *signs) if entry),
            *((minor, ">") for minor in minors),
        ]

    @cached_property
    def open_hypotheses(self) -> list[Ratio]:
        """The inequalities that the ranges do not settle."""
        plain = self.system.ranges[0].with_slack_for_ranges()
        return [r for r, relation in self.hypotheses if relation != "=" and plain.sign(plain.value(r)) != 1]

    @cached_property
    def provisos(self) -> list[Poly]:
        """A theorem about R0 speaks of the values for which each of these is positive."""
        cell = self.system.ranges[0]
        found = cell.where((ratio, ">") for ratio in self.open_hypotheses)
        return list(found.facts[len(cell.facts) :])

    def defined(self, cells: Sequence[Cell]) -> list[Cell]:
        """Where the provisos and all other hypotheses hold."""
        found = list(cells)
        for proviso in self.provisos:
            found = restrict(found, self.system.ring.ratio(proviso), ">")
        for ratio, relation in self.hypotheses:
            found = restrict(found, ratio, relation)
        return found

    @property
    def healthy(self) -> list[int]:
        return [place for place in range(len(self.state)) if place not in self.infected]

    def polynomial(self, block: Sequence[int]) -> list[Ratio]:
        """The characteristic polynomial of a block of F V^-1, without its zero roots."""
        f, v = matrices.submatrix(self.f, block), matrices.submatrix(self.v, block)
        rows = [i for i, row in enumerate(f) if any(row)]
        found = matrices.charpoly([[row[j] for j in rows] for row in matrices.right_divide([f[i] for i in rows], v)])
        while not found[-1]:
            found.pop()
        return found

    def expansion(self, block: Sequence[int], level: Ratio) -> list[Ratio]:
        """The coefficients of the block's polynomial about `level`, from the constant one up to the last but one."""
        return matrices.shifted(self.polynomial(block), level)[:0:-1]

    def compare(
        self, cells: Sequence[Cell], blocks: Collection[Sequence[int]], relation: str, level: Ratio
    ) -> list[Cell]:
        """The parts of `cells` where the largest reproduction number of `blocks` is <, = or > a positive `level`.

        A non-negative matrix has spectral radius at most c exactly when its characteristic polynomial, expanded
        about c, has no negative coefficient; and below c when the constant one is positive too.
        """
        expansions = [self.expansion(block, level) for block in blocks]
        found, rest = [], list(cells)
        if relation == ">":
            for coefficient in (c for expansion in expansions for c in expansion):
                found += restrict(rest, -coefficient, ">")
                rest = restrict(rest, coefficient, ">=")
            return found
        for coefficient in (c for expansion in expansions for c in expansion):
            rest = restrict(rest, coefficient, ">" if relation == "<" else ">=")
        if relation == "<":
            return rest
        return [cell for expansion in expansions if expansion for cell in restrict(rest, expansion[0], "=")]
