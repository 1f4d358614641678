"""R0 and the equilibria of a few groups in symbols, where no formula in the parameters alone is worth reading."""

from __future__ import annotations

from graphlib import TopologicalSorter

from sympy import Add, Dummy, Expr, ImmutableMatrix, Matrix, S, Symbol

from epiproof.algebra.graphs import components
from epiproof.analysis.naming import starred
from epiproof.analysis.results import ReproductionNumber, Where
from epiproof.model.model import Model

_LARGEST_BLOCK = 4


def reduced_matrix(r0: ReproductionNumber) -> ImmutableMatrix | None:
    """F V^-1 among the compartments that new infections enter. It has the same spectral radius."""
    if r0.next_generation is None:
        return None
    entered = [index for index in range(r0.next_generation.rows) if any(r0.next_generation.row(index))]
    return r0.next_generation.extract(entered, entered) if 1 < len(entered) <= _LARGEST_BLOCK else None


def equilibrium_in_pressures(model: Model) -> tuple[Where, Where] | None:
    """Each compartment in the pressures of infection and in earlier compartments, and the equations of the pressures.

    With the pressures held still the equations are linear. None if they are not, or if they fix no single state.
    """
    states, home = set(model.states), {state: group for group in model.groups for state in group.compartments}
    used = set().union(*(compartment.rate.free_symbols for compartment in model.compartments))
    pressures = {
        symbol: meaning
        for symbol, meaning in model.meanings.items()
        if symbol in used and len({home[state].name for state in meaning.free_symbols & home.keys()}) > 1
    }
    written = {s: m for s, m in model.meanings.items() if s not in pressures and m.free_symbols & states}
    rates = {compartment.symbol: compartment.rate.xreplace(written) for compartment in model.compartments}
    needs = {state: rate.free_symbols & states for state, rate in rates.items()}
    blocks = {state: tuple(block) for block in components(needs) for state in block}
    earlier = {
        block: [blocks[s] for s in model.states if s not in block and any(s in needs[b] for b in block)]
        for block in blocks.values()
    }
    solved: dict[Symbol, Expr] = {}
    for block in TopologicalSorter(earlier).static_order() if pressures else ():
        if (values := _solve(block, [rates[state] for state in block])) is None:
            return None
        solved |= zip(block, values, strict=True)
    stars = {symbol: starred(symbol) for symbol in (*model.states, *pressures)}
    own, closing = ([(stars[s], e.xreplace(stars)) for s, e in found.items()] for found in (solved, pressures))
    return (tuple(sorted(own, key=lambda pair: list(stars.values()).index(pair[0]))), tuple(closing)) if own else None


def _solve(unknowns: tuple[Symbol, ...], rates: list[Expr]) -> list[Expr] | None:
    """By Cramer's rule, with each coefficient kept whole."""
    if len(unknowns) > _LARGEST_BLOCK:
        return None
    matrix = -Matrix(rates).jacobian(unknowns)
    inflows = Matrix(rates).xreplace(dict.fromkeys(unknowns, S.Zero))
    if matrix.has(*unknowns) or not any(inflows) or matrix.det(method="berkowitz").expand() == 0:
        return None
    meanings: dict[Symbol, Expr] = {}

    def kept_whole(entry: Expr) -> Expr:
        if not isinstance(entry, Add):
            return entry
        meanings[stand_in := Dummy()] = entry
        return stand_in

    matrix, inflows = matrix.applyfunc(kept_whole), inflows.applyfunc(kept_whole)
    determinant = matrix.det(method="berkowitz")
    return [(entry.expand().factor() / determinant).xreplace(meanings) for entry in matrix.adjugate() * inflows]
