"""A model's flows as a Markov chain in whole individuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epiproof.analysis.context import Context
from epiproof.model.catalogue.simulation import BLOW_UP
from epiproof.model.catalogue.studies import CANNOT_COMPILE, HAS_EVENTS, NEEDS_POPULATION, NOBODY_INFECTED, ROUNDED
from epiproof.model.diagnostics import ComputationError, Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.numerics.compiled.chain import Chain
from epiproof.numerics.functions import Array
from epiproof.numerics.graph import Node, apply, ordered, substituted
from epiproof.numerics.integration import integrate
from epiproof.numerics.simulation import require_between
from epiproof.numerics.system import System

_KEEP_SIGN = ("multiply", "divide", "pow")
_NEVER_NEGATIVE = ("input", "exp", "sqrt", "positive")


@dataclass(frozen=True)
class Population:
    """The chain, where it starts, and what it stands for."""

    chain: Chain
    start: Array
    scale: float  # individuals for each unit of the model
    infected: list[int]
    slopes: Sequence[Node]  # the rates without their guards against empty compartments
    events: float  # in one run, as the equations expect them
    notes: tuple[Diagnostic, ...]


def population_of(model: Model, population: float | None, until: float) -> Population:
    if model.events:
        raise InputError(HAS_EVENTS.at(model.events[0].span))
    context = Context(model)
    system = System.of(model, outputs=[flow.rate for flow in context.flows])
    places = {state: place for place, state in enumerate(model.states)} | {None: len(model.states)}
    infected = [places[state] for state in context.infection.infected]
    scale = _scale(system.start(), population)
    exact = system.start() * scale
    start = np.round(exact)
    if exact[infected].any() and not start[infected].any():
        raise InputError(NOBODY_INFECTED.at())
    rounded = [state for state, gap in zip(model.states, exact - start, strict=True) if abs(gap) > 1e-6]
    moves = []
    counts = substituted(system.outputs, {state: state / scale for state in system.states})
    for flow, rate in zip(context.flows, counts, strict=True):
        ends, counted = (places[flow.source], places[flow.target]), int(flow in context.infections)
        if _may_be_negative(rate):  # as logistic growth is, above the capacity: the flow then runs backwards
            moves += [(apply("select", -rate, -scale * rate, 0), *ends[::-1], 0)]
            rate = apply("select", -rate, 0, rate)
        moves.append((scale * rate, *ends, counted))
    slopes, sources, targets, counted_moves = zip(*moves, strict=True)
    present = [*system.states, 1.0]
    rates = tuple(apply("select", present[source], rate, 0) for rate, source in zip(slopes, sources, strict=True))
    return Population(
        Chain(system.states, rates, sources, targets, counted_moves, leaping=False),
        start,
        scale,
        infected,
        slopes,
        scale * _turnover(system, until),
        (ROUNDED.at(names=rounded[:10]),) if rounded else (),
    )


def _scale(start: Array, population: float | None) -> float:
    require_between("initial value", float(start.min()), 0.0, 1e15)
    in_proportions = 0 < start.max() <= 1 or (start.sum() < 10 and (start % 1).any())
    if population is None:
        if in_proportions:
            raise InputError(NEEDS_POPULATION.at())
        return 1.0
    require_between("population", population, 1.0, 1e15)
    return float(population if in_proportions or not start.any() else population / start.sum())


def _may_be_negative(rate: Node) -> bool:
    doubtful: set[Node] = set()
    for node in ordered([rate]):
        if node.operation in ("sum", "constant"):
            safe = np.min(node.data) >= 0 and doubtful.isdisjoint(node.arguments)
        elif node.operation == "select":
            safe = doubtful.isdisjoint(node.arguments[1:])
        else:
            safe = node.operation in _NEVER_NEGATIVE or (
                node.operation in _KEEP_SIGN and doubtful.isdisjoint(node.arguments)
            )
        if not safe:
            doubtful.add(node)
    return rate in doubtful


def _turnover(system: System, until: float) -> float:
    """All that flows up to `until`, by the equations."""
    times = np.unique(np.r_[np.linspace(0, until, 1001), until * np.geomspace(1e-6, 1, 200)])
    try:
        states = integrate(system, times, tolerance=1e-6).states
    except ComputationError as error:
        if error.diagnostics[0].code == BLOW_UP.code:
            raise
        return 0.0  # a chain may be defined where its equations are not, as when a group starts empty
    return float(np.trapezoid(np.nansum(np.abs(system.function(system.outputs)(times, states.T)), axis=0), times))


def compiled(chain: Chain, *, leaping: bool) -> Chain:
    chain = replace(chain, leaping=leaping)
    try:
        _ = chain.kernel
    except (OSError, RuntimeError, AttributeError) as problem:
        raise ComputationError(CANNOT_COMPILE.at(reason=str(problem))) from problem
    return chain
