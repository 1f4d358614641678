"""Dormand and Prince's method of order 5 as machine code. Each lane is one run, with a step size of its own.

A run that this method would take too long over, because it is stiff, slides along a threshold or has left the range
of numbers, is left unfinished for the caller.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from llvmlite import ir
from scipy.integrate import RK45

from epiproof.numerics.compiled.lanes import DOUBLE, Code, Rows, Value
from epiproof.numerics.compiled.machine import Kernel, emit, formula, register_lanes, workspace
from epiproof.numerics.functions import Array, Function
from epiproof.numerics.graph import ZERO, Node, depending, ordered, product, substituted, total, variables
from epiproof.numerics.peaks import ENDS, SUMMIT
from epiproof.numerics.schedule import RESOLUTION
from epiproof.numerics.system import CLOCK, TINY, System, emerging_floor

_SURVEY = 8  # steps between looks at the signs and sizes of the states
_REVIEW = 1024  # steps between looks at each lane's progress
_MOST_STEPS = 100_000  # at about this many, LSODA is quicker
_CROSSING = 1e-10  # of the whole run: the longest step that may cross a switch on the state
_LESSON = 64  # runs from which the cost of others can be guessed
_FACTS = 5  # results before the peaks: the time reached, the last step, the lowest and largest value, the steps taken


@dataclass(frozen=True)
class Stepped:
    paths: Array  # run, time, state; NaN for a run that grows without bound in finite time
    finished: Array
    lowest: Array  # of any compartment
    peaks: Array  # a row for each watched output
    peak_times: Array


class Stepper:
    """`watched` holds the outputs whose peaks are wanted, and `slopes` their rates of change."""

    def __init__(self, system: System, watched: Sequence[Node], slopes: Sequence[Node]) -> None:
        self._size, self._watched = len(system.states), len(watched)
        self._width = register_lanes()
        signals = [*watched, *slopes, *system.state_switches]
        rates = [_collected(rate, system) for rate in system.rates]
        constants = _constants(system, [*rates, *signals])
        self._constants = Function(constants, system.parameters)
        self._cost: Array | None = None
        inputs = variables("constant", len(constants))
        outputs = substituted([*rates, *signals], dict(zip(constants, inputs, strict=True)))
        writer = _Writer(system, inputs, outputs, len(watched), self._width)
        self._rows, self._kernel = writer.rows, Kernel(writer.code)

    def __call__(self, start: Array, values: Array, times: Array, stops: Array, tolerance: float) -> Stepped:
        """A column of `start` and `values` for each run. `stops` has a row for each run, or one for all."""
        count, width = start.shape[1], self._width
        batches = -(-count // width)
        # The lanes of a batch wait for the slowest, so runs are grouped by the steps that earlier ones suggest.
        traits = np.nan_to_num(np.vstack([np.ones(count), np.log(np.abs(values) + TINY)]), posinf=0)
        order = np.arange(count) if self._cost is None else np.argsort(self._cost @ traits)
        lanes = np.pad(order, (0, batches * width - count), "edge")
        given = np.vstack([start, self._constants(values), np.arange(count), emerging_floor(start)])
        given = np.ascontiguousarray(given.take(lanes, axis=1).reshape(-1, batches, width).swapaxes(0, 1))
        paths, found = np.empty((count, len(times), self._size)), np.empty((batches, _FACTS + 2 * self._watched, width))
        stride = stops.shape[1] if len(stops) > 1 else 0
        settings = np.array(
            [batches, len(times), stride, times[-1], tolerance, _MOST_STEPS + 4 * stops.shape[1]], float
        )
        work = workspace(self._rows, width)
        self._kernel(settings, given, np.r_[times, np.inf], np.ascontiguousarray(stops), work, paths, found)
        rows = found.swapaxes(0, 1).reshape(-1, batches * width)[:, np.argsort(order)]
        reached, step, lowest, largest, steps = rows[:_FACTS]
        if self._cost is None and count >= _LESSON:
            self._cost = np.linalg.lstsq(traits.T, np.log(steps + 1))[0]
        exploded = step < 1e-12 * times[-1]
        exploded[exploded] = largest[exploded] > 1e12 * np.abs(start[:, exploded]).max(axis=0, initial=1)
        paths[exploded] = np.nan
        return Stepped(paths, (reached >= times[-1]) | exploded, lowest, *np.split(rows[_FACTS:], 2))


def _collected(rate: Node, system: System) -> Node:
    """-(γ + μ) I for -γ I - μ I: the bracket is then computed once for a whole run."""
    if rate.operation != "sum":
        return rate
    coefficients: dict[Node, Node] = {}
    for weight, term in zip(rate.data[1:], rate.arguments, strict=True):
        factors = term.arguments if term.operation == "multiply" else (term,)
        moving = product(factor for factor in factors if factor not in system.parameters)
        fixed = product(factor for factor in factors if factor in system.parameters)
        coefficients[moving] = coefficients.get(moving, ZERO) + weight * fixed
    return total(coefficient * moving for moving, coefficient in coefficients.items()) + rate.data[0]


def _constants(system: System, outputs: list[Node]) -> list[Node]:
    """The largest parts of `outputs` that stay the same through a run, and so are computed before it."""
    nodes = ordered(outputs)
    moving = depending(nodes, [CLOCK, *system.states])
    used = [*outputs, *(argument for node in nodes if node in moving for argument in node.arguments)]
    return list(dict.fromkeys(node for node in used if node not in moving and node.operation != "constant"))


class _Writer:
    def __init__(
        self, system: System, constants: Sequence[Node], outputs: list[Node], watched: int, width: int
    ) -> None:
        rates, signals = outputs[: len(system.states)], outputs[len(system.states) :]
        module, groups = ir.Module(), ([CLOCK], system.states, constants)
        self.system, self.size, self.watched, self.signal_count = system, len(system.states), watched, len(signals)
        self.rates = formula(module, "rates", width, rates, *groups)
        self.signals = formula(module, "signals", width, signals, *groups)
        self.code = code = Code(module, "solve", 7, width)
        settings, given, times, stops, self._work, paths, found = code.arrays
        batches, self.points, self.stride = (code.index(settings.singles[row]) for row in range(3))
        self.until, self.tolerance, self.most_steps = (code.real(settings.singles[row]) for row in range(3, 6))
        self.rows, self.times, self.stops, self.paths = 0, times.singles, stops.singles, paths.singles
        self.y, self.trial, self.floors, self.between, *self.k = (self._take(self.size) for _ in range(4 + 6))
        self.k.append(self.k[1])  # the second stage has no weight in anything that the seventh has
        self.before, self.after, self.summit = (self._take(len(signals)) for _ in range(3))
        self.clock, self.point, self.next_time, self.stop_number, self.next_stop = (self._take(1) for _ in range(5))
        with code.repeat(batches) as batch:
            self.start = given.starting(batch * (self.size + len(constants) + 2))
            self.constants = self.start.starting(self.size)
            self.runs, self.emerging = (
                self.constants.starting(len(constants)).singles,
                self.constants[len(constants) + 1],
            )
            self.found = found.starting(batch * (_FACTS + 2 * watched))
            self._solve()

    def _take(self, rows: int) -> Rows:
        self.rows += rows
        return self._work.starting(self.rows - rows)

    def _solve(self) -> None:
        code = self.code
        self.t, self.last_stop, self.lowest = code.variable(0), code.variable(0), code.variable(0)
        self.h, self.last_error = code.variable(self.until * 1e-5), code.variable(-10)
        self._begin()
        steps, reviewed, going = code.variable(0), code.variable(0), code.variable(self.until > 0)
        taken = code.variable(0)
        with code.during(going):
            reviewed.set(self.t())
            steps.set(code.real(0))
            with code.during(lambda: going() & (steps() < _REVIEW)):
                with code.repeat(_SURVEY), code.when(going()):
                    self._step(going())
                    going.set(going() & (self.t() < self.until))
                self._survey()
                steps.set(steps() + _SURVEY)
                taken.set(taken() + going().pick(_SURVEY, 0))
            going.set(going() & ((self.t() - reviewed()) * self.most_steps > (self.until - self.t()) * _REVIEW))
        largest = code.variable(0)
        with code.repeat(self.size) as i:
            largest.set(abs(self.y[i]).at_least(largest()))
        for row, value in enumerate((self.t, self.h, self.lowest, largest, taken)):
            self.found[row] = value()

    def _begin(self) -> None:
        with self.code.repeat(self.size) as i:
            self.y[i], self.floors[i] = self.start[i], (abs(self.start[i]) > 0).pick(TINY, self.emerging)
        self.point[0], self.next_time[0], self.stop_number[0] = 0.0, self.code.real(self.times[0]), 0.0
        self._take_next_stop(self.until > 0)
        self._evaluate(self.t(), self.y, self.k[0], self.before)
        for w in range(self.watched):
            self.found[_FACTS + w], self.found[_FACTS + self.watched + w] = self.before[w], 0.0

    def _evaluate(self, t: Value, y: Rows, rates: Rows, signals: Rows | None = None) -> None:
        if self.system.time_switches:  # a step that ends on a switch must see its near side
            margin = self.until * RESOLUTION
            t = t.at_most(self.next_stop[0] - margin).at_least(self.last_stop() + margin)
        self.clock[0] = t
        arguments = (self.clock, y, self.constants)
        self.code.call(self.rates, *arguments, rates)
        if signals:
            self.code.call(self.signals, *arguments, signals)

    def _mixed(self, weights: Iterable[Value | float], i: Value) -> Value:
        terms = [k[i] * weight for weight, k in zip(weights, self.k, strict=False) if weight != 0]
        return sum(terms[1:], terms[0])

    def _step(self, going: Value) -> None:
        code, t, stop = self.code, self.t(), self.next_stop[0]
        h = self.h().at_most(stop - t)
        arriving = h >= stop - t
        if self.system.time_switches or self.system.state_switches:
            self._evaluate(t, self.y, self.k[0], self.before)
        for stage, (weights, share) in enumerate(zip([*RK45.A[1:], RK45.B], [*RK45.C[1:], 1.0], strict=True), 1):
            with code.repeat(self.size) as i:
                self.trial[i] = self.y[i] + h * self._mixed(weights.tolist(), i)
            self._evaluate(t + h * float(share), self.trial, self.k[stage], self.after if stage == 6 else None)
        error = self._error(h)
        if self.system.state_switches:
            error = self._error_at_switches(error, h)
        accepted, end = going & (error <= 0), arriving.pick(stop, t + h)
        self._record(accepted, t, h, end)
        self._follow_peaks(accepted, t, h)
        self._advance(accepted)
        self.t.set(accepted.pick(end, t))
        self._resize(accepted, arriving, error, h)
        self.last_stop.set((accepted & arriving).pick(stop, self.last_stop()))
        self._take_next_stop(accepted & arriving & (end < self.until))

    def _error(self, h: Value) -> Value:
        """Roughly the binary logarithm of the largest error relative to the tolerance. That needs no division."""
        worst = self.code.variable(self.code.real(0).bits() - self.code.real(1e30).bits())
        with self.code.repeat(self.size) as i:
            size = abs(self.trial[i]).at_least(abs(self.y[i])) + self.floors[i]
            worst.set((abs(self._mixed(RK45.E.tolist(), i)).bits() - size.bits()).at_least(worst()))
        return (worst().cast("sitofp", DOUBLE) + (h.bits() - self.tolerance.bits()).cast("sitofp", DOUBLE)) * 2.0**-52

    def _error_at_switches(self, error: Value, h: Value) -> Value:
        """A step across a switch is refused until it is so short that it does no harm."""
        change = self.code.variable(0)
        with self.code.repeat(self.signal_count - 2 * self.watched) as i:
            change.set(change() + abs(self.after[i + 2 * self.watched] - self.before[i + 2 * self.watched]))
        harmless = (change() > 0) & (h <= self.until * _CROSSING)
        with self.code.when(harmless), self.code.repeat(self.size) as i:
            self.trial[i] = (harmless & (self.trial[i] < 0) & (self.y[i] >= 0)).pick(0, self.trial[i])
        return harmless.pick(-3, (change() > 0).pick(error.at_least(8), error))

    def _interpolate(self, x: Value, h: Value) -> None:
        """The state at the share `x` of the step, into `between`."""
        weights = [h * x * (a + x * (b + x * (c + x * d))) if d else 0.0 for a, b, c, d in RK45.P.tolist()]
        with self.code.repeat(self.size) as i:
            self.between[i] = self.y[i] + self._mixed(weights, i)

    def _record(self, accepted: Value, t: Value, h: Value, end: Value) -> None:
        code = self.code
        with code.during(lambda: accepted & (self.next_time[0] <= end)) as due:
            self._interpolate((self.next_time[0] - t) / h, h)
            with code.each_lane(due) as lane:
                point = code.index(self.point.singles[lane])
                row = self.paths.starting((code.index(self.runs[lane]) * self.points + point) * self.size)
                with code.repeat(self.size) as i:
                    row[i] = self.between.singles[i * code.width + lane]
                self.next_time.singles[lane] = self.times[point + 1]
            self.point[0] = self.point[0] + due.pick(1, 0)

    def _follow_peaks(self, accepted: Value, t: Value, h: Value) -> None:
        for w in range(self.watched):
            ends = (self.before[w], self.after[w], *(h * row[self.watched + w] for row in (self.before, self.after)))
            self._offer(w, accepted, ends[0], t)
            self._offer(w, accepted, ends[1], t + h)
            turning = accepted & (ends[2] > 0) & (ends[3] <= 0)
            with self.code.when(turning):
                [share] = emit(self.code, SUMMIT[:1], dict(zip(ENDS, ends, strict=True)).__getitem__)
                self._interpolate(share, h)
                self.clock[0] = t + share * h
                self.code.call(self.signals, self.clock, self.between, self.constants, self.summit)
                correction = h * self.summit[self.watched + w] / (ends[2] - ends[3])
                self._offer(w, turning, self.summit[w], t + (share + correction).at_least(0).at_most(1) * h)

    def _offer(self, w: int, lanes: Value, height: Value, time: Value) -> None:
        peak, when = _FACTS + w, _FACTS + self.watched + w
        higher = lanes & ((height > self.found[peak]) | ~(self.found[peak] <= np.inf))
        self.found[peak], self.found[when] = higher.pick(height, self.found[peak]), higher.pick(time, self.found[when])

    def _advance(self, accepted: Value) -> None:
        with self.code.repeat(self.size) as i:
            self.y[i], self.k[0][i] = accepted.pick(self.trial[i], self.y[i]), accepted.pick(self.k[6][i], self.k[0][i])
        with self.code.repeat(self.signal_count) as i:
            self.before[i] = accepted.pick(self.after[i], self.before[i])

    def _survey(self) -> None:
        with self.code.repeat(self.size) as i:
            self.floors[i] = (abs(self.y[i]) > self.floors[i] * 1e3).pick(TINY, self.floors[i])
        with self.code.repeat(self.system.compartments) as i:
            self.lowest.set(self.y[i].at_most(self.lowest()))

    def _resize(self, accepted: Value, arriving: Value, error: Value, h: Value) -> None:
        """Proportional and integral control, which keeps steps steady at the edge of stability."""
        level = error.at_least(-30)
        change = accepted.pick(self.last_error() * 0.04 - level * 0.17, level * -0.2) - 0.15
        proposed = h * change.at_least(-2.5).at_most(3).rough_exp2()
        self.h.set((accepted & arriving).pick(proposed.at_least(self.h()), proposed))
        self.last_error.set(accepted.pick(level.at_least(-13), self.last_error()))

    def _take_next_stop(self, lanes: Value) -> None:
        with self.code.each_lane(lanes) as lane:
            number = self.stop_number.singles[lane]
            first = self.code.index(self.runs[lane]) * self.stride
            self.next_stop.singles[lane] = self.stops[first + self.code.index(number)]
            self.stop_number.singles[lane] = number + 1
