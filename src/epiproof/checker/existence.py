"""Existence and uniqueness of an equilibrium on one face, from the polynomial that linear elimination leaves."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.encoding import decode_ratio, variable_named
from epiproof.checker.goals import Goal, Need, impossible, unless_nonzero
from epiproof.checker.system import System


@dataclass(frozen=True)
class Reduced:
    """Each equilibrium on the face is `values` at a positive root of `polynomial` in `unknown`."""

    values: list[Ratio]
    unknown: int
    polynomial: Poly
    denominator: Poly
    leftover: list[Ratio]  # all equations, in the unknown


class Elimination:
    """`plan` has the forces of infection, the equations written with them, and the order in which to solve."""

    def __init__(self, system: System, face: Collection[int], plan: Mapping[str, Any]) -> None:
        system.require_rational()
        self.system, ring = system, system.ring
        self.forces = {variable_named(ring, name): decode_ratio(ring, value) for name, value in plan["forces"].items()}
        taken = {*system.parameters, *system.variables}.union(*(ring(total).variables() for total in system.totals))
        taken = taken.union(*(rate.variables() for rate in (*system.rates, *self.forces.values())))
        ensure(taken.isdisjoint(self.forces), "a force of infection is not a new variable")
        original = system.equations_on(face)
        rewritten = [decode_ratio(ring, rate) for rate in plan["rates"]] + original[len(system.states) :]
        for new, old in zip(rewritten, original, strict=True):
            for force, meaning in self.forces.items():
                new = new.substitute(force, meaning)
            ensure(not new - old, "the equations are not the model's")
        self.equations = rewritten + [ring.variable(force) - meaning for force, meaning in self.forces.items()]
        self.unknowns = [*(system.variables[place] for place in sorted(face)), *self.forces]
        self.order = [(int(place), variable_named(ring, name)) for place, name in plan["order"]]
        self.denominators = [
            rate.den.subs({system.ring.index(s): 0 for s in system.absent(face)}) for rate in system.rates
        ]

    def live(self, cell: Cell, equation: Ratio) -> Poly:
        """The factors of the equation that may vanish."""
        factors = (factor for factor, _ in polys.factors(equation.num)[1]) if equation else ()
        return polys.product((f for f in factors if not cell.sign(cell.ring.ratio(f))), cell.ring.one.num)

    def reduce(self, cell: Cell) -> Reduced | None:
        """None if a step is not evidently sound. No step of the cell may have touched an unknown."""
        ring = cell.ring
        touched = {v for variable, value in cell.steps for v in (variable, *value.variables())}
        touched.update(*map(polys.variables, (*cell.facts, *cell.equations)))
        if touched & set(self.unknowns) or any(cell.sign(cell.value(m)) != 1 for m in self.forces.values()):
            return None
        equations, values = list(map(cell.value, self.equations)), list(map(ring.variable, self.unknowns))
        left = list(self.unknowns)
        for place, variable in self.order:
            parts = list(map(ring.ratio, polys.coefficients(self.live(cell, equations[place]), variable)))
            if variable not in left or len(parts) != 2 or not (cell.sign(parts[0]) or cell.sign(parts[1])):
                return None
            left.remove(variable)
            equations = [equation.substitute(variable, -parts[0] / parts[1]) for equation in equations]
            values = [value.substitute(variable, -parts[0] / parts[1]) for value in values]
        last = min(filter(None, equations), key=lambda equation: len(self.live(cell, equation)), default=None)
        if len(left) != 1 or last is None:
            return None
        return Reduced(values, left[0], self.live(cell, last), last.den, equations)

    def exists(self) -> Goal:
        """The polynomial changes sign between 0 and infinity, and every compartment is positive at its root."""

        def needs(cell: Cell) -> Iterator[Need]:
            found = self.reduce(cell)
            if not found or not (coefficients := _oriented(cell, found)):
                yield from impossible(cell)
                return
            yield Need(coefficients[-1], name="leading")
            yield Need(-coefficients[0], name="constant")
            if any(polys.divide(equation.num, found.polynomial) is None for equation in filter(None, found.leftover)):
                yield from impossible(cell)
            for denominator in self.denominators:
                yield from unless_nonzero(cell, cell.value(cell.ring.ratio(denominator)))
            for value in found.values:
                if len(coefficients) == 2:
                    value = value.substitute(found.unknown, -coefficients[0] / coefficients[1])
                yield Need(value)

        return needs

    def unique(self, power: int | None) -> Goal:
        """By Descartes' rule; or with `power`, because polynomial / (denominator * unknown^power) is monotone."""

        def needs(cell: Cell) -> Iterator[Need]:
            found = self.reduce(cell)
            if found and polys.degree(found.polynomial, found.unknown) == 0 and found.polynomial.is_constant():
                return  # no equilibrium at all
            if not found or not (coefficients := _oriented(cell, found)):
                yield from impossible(cell)
            elif power is None:
                yield from _one_change_of_sign(cell, coefficients)
            else:
                z, below = cell.ring.variable(found.unknown), cell.ring.ratio(found.denominator)
                curve = sum((c * z**k for k, c in enumerate(coefficients)), cell.ring.zero) / (below * z**power)
                yield from unless_nonzero(cell, below)
                yield Need(curve.derivative(found.unknown) * (cell.sign(below) or 1), name="slope")

        return needs


def _oriented(cell: Cell, found: Reduced) -> list[Ratio]:
    """From the constant coefficient up, with the leading one positive or else the constant one negative."""
    coefficients = list(map(cell.ring.ratio, polys.coefficients(found.polynomial, found.unknown)))
    side = cell.sign(coefficients[-1]) or -(cell.sign(coefficients[0]) or 0)
    return [coefficient * side for coefficient in coefficients] if side and len(coefficients) > 1 else []


def _one_change_of_sign(cell: Cell, coefficients: list[Ratio]) -> Iterator[Need]:
    if len(coefficients) == 2 and (cell.sign(coefficients[0]) or cell.sign(coefficients[1])):
        return
    yield Need(coefficients[-1], name="leading")
    rest = coefficients[:-1]
    while rest and Need(rest[-1], strict=False).is_evident(cell):
        rest.pop()
    # The next coefficient may have either sign.
    yield from (Need(-coefficient, strict=False, name="lower") for coefficient in rest[:-1])
