"""A Markov chain of flows as machine code: Gillespie's direct method, and tau-leaping.

Rates that depend on time are drawn exactly, by thinning: interval arithmetic bounds them over a window of time.
"""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from llvmlite import ir

from epiproof.numerics.compiled.lanes import DOUBLE, INDEX, Code, Value
from epiproof.numerics.compiled.machine import Kernel, address_of, formula, workspace
from epiproof.numerics.enclosures import enclosures
from epiproof.numerics.functions import Array
from epiproof.numerics.graph import Node, apply, ordered, total, variables
from epiproof.numerics.schedule import RESOLUTION
from epiproof.numerics.system import CLOCK

MOST_STEPS = 300_000_000  # in one run
_CHANGE = 0.02  # the share by which a leap may change a compartment or a rate
_WORTHWHILE = 10  # a leap over fewer events than this is slower than the events themselves


@dataclass(frozen=True, eq=False)
class Chain:
    """Each event moves one individual. The place after the last state is the outside."""

    states: tuple[Node, ...]
    rates: tuple[Node, ...]
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    counted: tuple[int, ...]  # what each event adds to a running count
    leaping: bool

    def __reduce__(self) -> tuple[Any, ...]:
        return Chain, (self.states, self.rates, self.sources, self.targets, self.counted, self.leaping)

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(_Writer(self).code)

    def run(self, start: Array, times: Array, runs: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """The paths (run, time, state) and each run's count. From where a run fails, its path is NaN."""
        paths, counts = np.full((runs, len(times), len(start)), np.nan), np.empty(runs)
        table = np.array([self.sources, self.targets, self.counted], dtype=float).T.copy()
        work = workspace(4 * (len(start) + 1) + len(self.rates) + 8, 1)
        random = generator.bit_generator.ctypes.bit_generator
        settings = np.array([runs, len(times), times[-1], *start], dtype=float)
        self.kernel(settings, times, table, work, paths, counts, random)
        return paths, counts


def _window(rates: Sequence[Node]) -> tuple[Sequence[Node], list[Node]]:
    """The ends of a window; a bound on the total rate in it, and how many events some flow's bound adds in vain."""
    first, last = ends = variables("end", 2)
    bounds = enclosures(rates, {CLOCK: (first, last)})
    slack = reduce(lambda a, b: apply("greatest", a, b), (high - (1 + _CHANGE) * low for low, high in bounds))
    return ends, [total(high for _, high in bounds), slack * (last - first)]


class _Writer:
    def __init__(self, chain: Chain) -> None:
        module, self.size, self.flows = ir.Module(), len(chain.states), len(chain.rates)
        self.rates = formula(module, "rates", 1, [*chain.rates, total(chain.rates)], [CLOCK], chain.states)
        self.timed, self.leaping = CLOCK in ordered(chain.rates), chain.leaping
        if self.timed:
            ends, outputs = _window(chain.rates)
            self.bounds = formula(module, "bounds", 1, outputs, ends, chain.states)
        self.code = code = Code(module, "run", 7, 1)
        settings, self.times, self.table, work, paths, counts, self.random = code.arrays
        self.y, self.middle, self.gains, self.losses = (work.starting(k * (self.size + 1)) for k in range(4))
        self.clock, self.bound, self.a = (work.starting(4 * (self.size + 1) + k) for k in (0, 2, 4))
        points, self.until = code.index(settings.singles[1]), settings[2]
        with code.repeat(settings.singles[0]) as run:
            with code.repeat(self.size) as i:
                self.y[i] = settings[i + 3]
            self.y[self.size] = np.inf
            self.t, self.count, self.steps = code.variable(0), code.variable(0), code.variable(0)
            self.window = code.variable(self.until)
            with code.repeat(points) as point:
                with code.during(lambda: (self.t() < self.times[point]) & (self.steps() < MOST_STEPS)):
                    self._step(self.times[point])
                with code.when(self.steps() < MOST_STEPS), code.repeat(self.size) as i:
                    paths[(run * points + point) * self.size + i] = self.y[i]
            counts[run] = self.count()

    def _draw(self, name: str, *arguments: Value) -> Value:
        """From NumPy's generator, by the C functions that it exports for this purpose."""
        address = address_of(getattr(ctypes.CDLL(np.random._generator.__file__), f"random_{name}"))
        values = (argument.lane(0).ir for argument in arguments)
        drawn = self.code.call_c(address, INDEX if name == "poisson" else DOUBLE, self.random.pointer, *values)
        return self.code.real(drawn if drawn.is_real else drawn.cast("sitofp", DOUBLE))

    def _total_rate(self, t: Value, state: Any) -> Value:
        self.clock[0] = t
        self.code.call(self.rates, self.clock, state, self.a)
        return self.a[self.flows]

    def _step(self, goal: Value) -> None:
        code, t = self.code, self.t()
        rate = bound = self._total_rate(t, self.y)
        if self.timed:
            goal, bound = self._window(t, goal)
        defined = (rate < np.inf) & (bound < np.inf)
        self.steps.set(defined.pick(self.steps() + 1, MOST_STEPS))
        if self.leaping:
            leap = self._longest_leap().at_most(goal - t)
            leaping = defined & (leap * rate > _WORTHWHILE)
            with code.when(leaping):
                self._leap(leap)
                self.t.set((leap < goal - t).pick(t + leap, goal))
            defined = defined & ~leaping
        with code.when(defined):
            self.t.set((t + self._draw("standard_exponential") / abs(bound)).at_most(goal))
            with code.when(self.t() < goal):
                self._event(bound)

    def _window(self, t: Value, goal: Value) -> tuple[Value, Value]:
        """The end of a stretch over which no rate varies much, and a bound on the total rate in it."""
        self.window.set((self.window() * 4).at_most(self.until))
        loose = self.code.variable(self.until > 0)
        with self.code.during(loose):
            self.window.set(self.window() * 0.5)
            self.clock[0], self.clock[1] = t, (t + self.window()).at_most(goal)
            self.code.call(self.bounds, self.clock, self.y, self.bound)
            loose.set(~(self.bound[1] <= _CHANGE) & (self.window() > self.until * RESOLUTION))
        return self.clock[1], self.bound[0]

    def _event(self, bound: Value) -> None:
        rate = self._total_rate(self.t(), self.y) if self.timed else bound
        chosen, running = self.code.variable(0), self.code.variable(0)
        share = self._draw("standard_uniform") * bound
        with self.code.repeat(self.flows) as flow:
            running.set(running() + self.a[flow])
            chosen.set(chosen() + (running() <= share).pick(1, 0))
        with self.code.when((share < rate) & (chosen() < self.flows)):
            self._move(self.code.index(chosen().lane(0)), self.code.real(1))

    def _ends(self, flow: Value) -> tuple[Value, Value]:
        return self.code.index(self.table.singles[flow * 3]), self.code.index(self.table.singles[flow * 3 + 1])

    def _move(self, flow: Value, number: Value) -> None:
        source, target = self._ends(flow)
        number = number.at_most(self.y[source])
        self.y[source] = self.y[source] - number
        self.y[target] = self.y[target] + number
        self.count.set(self.count() + number * self.table[flow * 3 + 2])

    def _longest_leap(self) -> Value:
        """After Cao, Gillespie and Petzold: the mean and the spread of each compartment's change stay small."""
        with self.code.repeat(self.size + 1) as i:
            self.gains[i], self.losses[i] = 0.0, 0.0
        with self.code.repeat(self.flows) as flow:
            source, target = self._ends(flow)
            self.losses[source] = self.losses[source] + self.a[flow]
            self.gains[target] = self.gains[target] + self.a[flow]
        leap = self.code.variable(np.inf)
        with self.code.repeat(self.size) as i:
            gain, loss, allowed = self.gains[i], self.losses[i], self.y[i].at_least(1) * _CHANGE
            spread = (allowed * allowed).at_least(allowed) / abs(gain + loss)
            # At an equilibrium the mean change is nil, but a leap longer than the turnover would be unstable.
            leap.set(leap().at_most(allowed / abs(gain - loss)).at_most(spread).at_most(allowed * 3 / abs(loss)))
        return leap()

    def _leap(self, length: Value) -> None:
        """With the rates of the leap's expected midpoint, which removes the drift of Euler's method."""
        with self.code.repeat(self.size) as i:
            self.middle[i] = self.y[i] + (self.gains[i] - self.losses[i]) * length * 0.5
        self._total_rate(self.t() + length * 0.5, self.middle)
        with self.code.repeat(self.flows) as flow:
            self._move(flow, self._draw("poisson", (self.a[flow] * length).at_least(0).at_most(1e18)))
