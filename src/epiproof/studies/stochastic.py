"""Stochastic runs of a model, and the chance that its outbreak dies out."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from sympy import Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.disease_free import given_state
from epiproof.analysis.preparation import MOST_COMPARTMENTS, prepare
from epiproof.model.catalogue.studies import ALL_FAILED, BAD_CHOICE, BRANCHING_DIFFERS, CHAINS_FAILED, TOO_MANY_EVENTS
from epiproof.model.diagnostics import ComputationError, Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.numerics.compiled.chain import MOST_STEPS, Chain
from epiproof.numerics.functions import Array, Function, Jacobian
from epiproof.numerics.graph import listing, ordered
from epiproof.numerics.simulation import named, require_between, time_grid
from epiproof.numerics.system import CLOCK
from epiproof.studies.branching import extinction_chances
from epiproof.studies.ensembles import summaries
from epiproof.studies.ensembles.chunks import Chunk, Execution, Folder, Progress
from epiproof.studies.ensembles.summaries import Estimate
from epiproof.studies.markov import Population, compiled, population_of
from epiproof.text.display import Shown

METHODS = ("exact", "tau")
_EXACT_EVENTS = 100_000  # in a run, up to which the exact method is the default


@dataclass(frozen=True)
class Extinction:
    """An outbreak dies out early if infection is gone before there have been `threshold` new infections."""

    branching: float | None  # None if the model has no disease-free equilibrium
    simulated: Estimate
    threshold: float
    undecided: int  # runs that at the end had neither died out nor reached the threshold
    by_the_end: Estimate  # early or not


@dataclass(frozen=True, eq=False, repr=False)
class Outbreaks(Shown):
    """All values count individuals. `outbreaks["I"]` has a row for each of the first runs, up to 4096."""

    model: Model
    t: Array
    runs: int
    method: str
    seed: int
    scale: float  # individuals for each unit of the model
    paths: Mapping[str, Array]
    means: Mapping[str, Array]
    bands: Mapping[str, Array]  # a row for each of the 2.5, 25, 50, 75 and 97.5% quantiles of `paths`
    final_sizes: Array  # the new infections in each of the first runs, up to 100,000
    extinction: Extinction | None  # None if nobody is infected at the start
    diagnostics: tuple[Diagnostic, ...]

    def __getitem__(self, name: str | Symbol) -> Array:
        return named(self.paths, name)

    def __repr__(self) -> str:
        return f"<Outbreaks: {self.runs} runs of {', '.join(self.paths)}>"


@dataclass(frozen=True)
class _Job:
    chain: Chain
    start: Array
    times: Array
    infected: list[int]
    seed: int
    banded: int

    def __call__(self, task: tuple[int, int]) -> Chunk:
        first, runs = task
        paths, sizes = self.chain.run(self.start, self.times, runs, np.random.default_rng([self.seed, first]))
        good = np.isfinite(paths[:, -1]).all(axis=1)
        paths = paths if good.all() else paths[good]
        over = ~paths[:, -1, self.infected].any(axis=1)
        kept = paths[: max(0, self.banded - first)].copy()
        return {"paths": kept, "sum": paths.sum(axis=0), "sizes": sizes[good], "over": over}


def simulate_stochastic(
    model: Model,
    *,
    runs: int = 1000,
    population: float | None = None,
    method: str | None = None,
    seed: int = 0,
    until: float | None = None,
    points: int = 201,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Folder | None = None,
    progress: Progress | None = None,
) -> Outbreaks:
    """Run the model as a Markov chain in which each flow moves one individual at a time.

    For a model in proportions, `population` is the number of individuals that 1 stands for; otherwise it rescales the
    initial total. `method` is `exact` (Gillespie) or `tau` (tau-leaping); by default the number of events decides.
    """
    if method not in (None, *METHODS):
        raise InputError(BAD_CHOICE.at(name=method, names=METHODS))
    require_between("runs", runs, 1, 2**40)
    require_between("seed", seed, 0, 2**63)
    times, guessed = time_grid(model, until, points)
    people = population_of(model, population, float(times[-1]))
    method = method or ("exact" if people.events <= _EXACT_EVENTS else "tau")
    if method == "exact" and people.events > MOST_STEPS / 2:
        raise InputError(TOO_MANY_EVENTS.at(count=float(f"{people.events:.2g}")))
    chain, cells = compiled(people.chain, leaping=method == "tau"), points * len(model.states)
    work = people.events if method == "exact" else _EXACT_EVENTS
    size = int(max(1, min(1024, 4e6 / cells, 4e6 / (work + 1), max(32, runs / 16))))
    job = _Job(chain, people.start, times, people.infected, seed, summaries.band_runs(points, len(model.states)))
    tasks = ((first, min(size, runs - first)) for first in range(0, runs, size))
    parts = listing(chain.rates), chain.sources, chain.targets, chain.counted, people.start.tolist(), people.infected
    execution = Execution(workers, scheduler, checkpoint, progress)
    chance, rough = _branching(model, people)
    tally = _Tally(math.inf if chance and chance > 1 - 1e-6 else _threshold(people))
    for chunk in execution.chunks(
        job, tasks, -(-runs // size), repr((parts, times[-1], points, method, runs, size, seed))
    ):
        tally.add(chunk)
        if not tally.count:
            raise ComputationError([ALL_FAILED.at(), CHAINS_FAILED.at(count=min(size, runs), total=min(size, runs))])
    failed = [CHAINS_FAILED.at(count=runs - tally.count, total=runs)] if tally.count < runs else []
    names, paths = [state.name for state in model.states], np.concatenate(tally.paths)
    return Outbreaks(
        model=model,
        t=times,
        runs=runs,
        method=method,
        seed=seed,
        scale=people.scale,
        paths=dict(zip(names, paths.transpose(2, 0, 1), strict=True)),
        means=dict(zip(names, (tally.sum / tally.count).T, strict=True)),
        bands=dict(zip(names, summaries.bands(paths), strict=True)),
        final_sizes=np.concatenate(tally.sizes)[: summaries.KEPT],
        extinction=tally.extinction(chance) if people.start[people.infected].any() else None,
        diagnostics=(*failed, *people.notes, *([BRANCHING_DIFFERS.at()] if rough else []), *guessed, *execution.notes),
    )


def _threshold(people: Population) -> float:
    """Minor outbreaks stay of the order of the first cases, and major ones reach that of the population."""
    cases = people.start[people.infected].sum()
    others = people.start.sum() - cases
    return float(np.ceil(max(1, min(others ** (2 / 3) + 10 * cases, others / 4))))


def _branching(model: Model, people: Population) -> tuple[float | None, bool]:
    """The chance that all first cases' lines end, and whether its premises are doubtful."""
    infected, chain = people.infected, people.chain
    if not people.start[infected].any() or len(model.states) > MOST_COMPARTMENTS:
        return None, False
    context = prepare(model)[0]
    if context.infection.leak or (free := given_state(context)) is None:
        return None, False
    state = np.array([as_float(free[symbol]) for symbol in model.states]) * people.scale
    healthy = np.where(np.isin(np.arange(len(state)), infected), 0, people.start)
    far = np.abs(state - healthy).sum() > 0.05 * healthy.sum() + people.start[infected].sum()
    if far and not Function(people.slopes, CLOCK, chain.states)(0.0, healthy).any():
        state, far = healthy, False  # a closed population that is partly immune rests as it starts
    rates = Jacobian(people.slopes, [chain.states[place] for place in infected], CLOCK, chain.states)(0.0, state)
    types = {place: kind for kind, place in enumerate(infected)}
    sources, targets = ([types.get(end, len(types)) for end in ends] for ends in (chain.sources, chain.targets))
    # A flow among the uninfected is no event in the life of a case.
    rates[(np.array(sources) == len(types)) & (np.array(targets) == len(types))] = 0
    if not np.isfinite(rates).all() or (rates < 0).any():
        return None, False
    chance = float(np.prod(extinction_chances(rates, sources, targets) ** people.start[infected]))
    return chance, bool(far) or CLOCK in ordered(chain.rates)


class _Tally:
    def __init__(self, threshold: float) -> None:
        self._threshold = threshold
        self.count = self._over = self._early = self._undecided = 0
        self.sum: Array = np.zeros(1)
        self.paths: list[Array] = []
        self.sizes: list[Array] = []

    def add(self, chunk: Chunk) -> None:
        over, small = chunk["over"], chunk["sizes"] < self._threshold
        self.paths += [chunk["paths"]] if len(chunk["paths"]) else []
        self.sizes += [chunk["sizes"]] if self.count < summaries.KEPT else []
        self.count, self.sum = self.count + len(over), self.sum + chunk["sum"]
        self._over += int(over.sum())
        self._early += int((over & small).sum())
        self._undecided += int((~over & small).sum())

    def extinction(self, branching: float | None) -> Extinction:
        early, over = (summaries.proportion(count, self.count) for count in (self._early, self._over))
        # The undecided may yet go either way.
        early = early._replace(high=summaries.proportion(self._early + self._undecided, self.count).high)
        return Extinction(branching, early, self._threshold, self._undecided, over)
