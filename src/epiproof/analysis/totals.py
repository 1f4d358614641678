"""Conserved totals, and the levels at which the initial values hold them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from flint import fmpq, fmpq_mat
from sympy import Add, Expr, Mul, Rational, S, Symbol, expand

from epiproof.algebra.calculus import Point, as_rational
from epiproof.algebra.graphs import components
from epiproof.analysis.infection import Infection
from epiproof.analysis.naming import Namer
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.model.model import Flow, Model

Weights = dict[Symbol, int]


def balances(
    pieces: Sequence[Piece], empty: Collection[Symbol] = (), values: Mapping[Symbol, Expr] | None = None
) -> dict[Expr, dict[Symbol, Rational]]:
    """For each distinct product, its number in each equation, while the `empty` compartments are zero."""
    zeros, point = dict.fromkeys(empty, S.Zero), Point(values or {})
    table: dict[Expr, dict[Symbol, Rational]] = defaultdict(lambda: defaultdict(lambda: S.Zero))
    for piece in pieces:
        if not (empty and vanishes(piece.shape, empty)):
            shape = piece.shape.xreplace(zeros) if empty else piece.shape
            coefficient = piece.coefficient if values is None else as_rational(point(piece.coefficient))
            for part in Add.make_args(expand(coefficient) if coefficient.has(Add) else coefficient):
                number, rest = part.as_coeff_Mul()
                for summand in Add.make_args(shape):
                    table[rest * summand][piece.compartment] += piece.number * number
    return table


def conservation_laws(states: Sequence[Symbol], table: Mapping[Expr, Mapping[Symbol, Rational]]) -> list[Weights]:
    """A basis of the constant sums, in whole weights. Each has a compartment, its first, that no other has."""
    order = {state: place for place, state in enumerate(reversed(states))}
    gram = fmpq_mat(len(states), len(states))
    for row in table.values():
        entries = [(order[state], fmpq(int(n.p), int(n.q))) for state, n in row.items() if n and state in order]
        for i, a in entries:
            for j, b in entries:
                gram[i, j] += a * b
    reduced, rank = gram.rref()
    pivots = [next(j for j in range(len(states)) if reduced[i, j]) for i in range(rank)]
    laws = []
    for free in (j for j in reversed(range(len(states))) if j not in pivots):
        law = {free: fmpq(1)} | {pivot: -reduced[i, free] for i, pivot in enumerate(pivots) if reduced[i, free]}
        scale = math.lcm(*(int(weight.q) for weight in law.values()))
        laws.append({state: int(law[order[state]] * scale) for state in states if order[state] in law})
    return laws


def total(weights: Mapping[Symbol, int]) -> Expr:
    return Add(*(weight * state for state, weight in weights.items()))


def populations(model: Model, flows: Sequence[Flow]) -> list[list[Symbol]]:
    """The sets of compartments among which individuals move."""
    graph: dict[Symbol, set[Symbol]] = {state: set() for state in model.states}
    for flow in flows:
        if flow.source and flow.target:
            graph[flow.source].add(flow.target)
            graph[flow.target].add(flow.source)
    return components(graph)


class Levels:
    """Names the initial size of a sum of compartments. A size of 1 stays the number: the model is in proportions."""

    def __init__(self, model: Model, flows: Sequence[Flow], infection: Infection, namer: Namer) -> None:
        self._model, self._flows, self._infection, self._namer = model, flows, infection, namer
        self._known: dict[Expr, Expr] = {}
        self.values: dict[Symbol, Expr] = {}
        self.guessed: dict[Expr, Expr] = {}  # sums whose size no initial value gives

    def of(self, weights: Mapping[Symbol, int]) -> Expr:
        expression = total(weights)
        if expression not in self._known:
            self._known[expression] = self._level(expression)
        return self._known[expression]

    def _level(self, expression: Expr) -> Expr:
        start = self._model.initial_state
        value = self._divisor(expression) if start is None else expression.xreplace(start)
        if start is None:
            self.guessed[expression] = value
        if value.free_symbols or (start is not None and value in (0, 1)):
            return value
        named = (symbol for symbol, meaning in self._model.meanings.items() if meaning == expression)
        symbol = next(named, None) or self._namer.fresh("N")
        self.values[symbol] = value
        return symbol

    def _divisor(self, expression: Expr) -> Expr:
        """The N of β S I / N, or else 1."""
        own = (p for p in self._infection.new if expression.has(p.compartment))
        found = {f.base for p in own for f in Mul.make_args(p.coefficient) if f.is_Pow and f.exp == -1}
        return found.pop() if len(found) == 1 and next(iter(found)).is_Symbol else S.One

    def before_infection(self, weights: Mapping[Symbol, int]) -> Expr:
        """The level of a sum when each population's whole initial size is placed in its susceptible classes."""
        level = S.Zero
        for population in populations(self._model, self._flows):
            shares = self._shares(population)
            own = {state: weights[state] for state in population if state in weights}
            if shares and (weight := sum(own.get(state, 0) * share for state, share in shares.items())):
                level += weight * self.of(dict.fromkeys(population, 1))
            elif own and not shares and (self._model.initial_state or len(population) > 1):
                level += self.of(own)
        return level

    def _shares(self, population: Sequence[Symbol]) -> dict[Symbol, Expr]:
        """Among the susceptible classes that one does not enter by recovering, as the initial values have it."""
        susceptible = [state for state in population if state in self._infection.susceptible]
        recovered = {flow.target for flow in self._flows if flow.source in self._infection.infected}
        first = [state for state in susceptible if state not in recovered] or susceptible
        start = self._model.initial_state or {}
        whole = sum(start.get(state, 0) for state in first)
        if len(first) == 1 or whole == 0:
            return dict.fromkeys(first[:1], S.One)
        return {state: start[state] / whole for state in first}
