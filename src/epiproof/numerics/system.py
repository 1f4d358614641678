"""A model's equations as graphs, in time, states and the parameters that are left free."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from epiproof.model.catalogue.simulation import NO_INITIAL_STATE
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.model import TIME, Model
from epiproof.numerics.evaluator import rates_of
from epiproof.numerics.functions import Array, Function, Jacobian
from epiproof.numerics.graph import SWITCHES, ZERO, Node, depending, listing, ordered, substituted, variable, variables
from epiproof.numerics.translation import Translator

CLOCK = variable("time")
TINY = 1e-280  # relative accuracy ends here, a little above the least number of double precision
_EMERGING = 1e-12


@dataclass(frozen=True)
class Jump:
    """An event: when `trigger` turns true, the states at `places` take `values`."""

    trigger: Node
    places: tuple[int, ...]
    values: tuple[Node, ...]
    fires_at_start: bool


@dataclass(frozen=True, eq=False)
class System:
    """The states are the compartments, then the running totals, then the parameters that events change."""

    names: tuple[str, ...]
    spans: tuple[Span | None, ...]
    compartments: int
    states: tuple[Node, ...]
    parameters: tuple[Node, ...]
    rates: tuple[Node, ...]
    initial: tuple[Node, ...]
    outputs: tuple[Node, ...]
    jumps: tuple[Jump, ...]

    @staticmethod
    def of(
        model: Model, parameters: Sequence[Symbol] = (), *, totals: Sequence[Expr] = (), outputs: Sequence[Expr] = ()
    ) -> System:
        """`totals` are further rates, integrated from 0; `outputs` are expressions to translate with the rest."""
        if all(compartment.initial is None for compartment in model.compartments):
            raise InputError(NO_INITIAL_STATE.at(model.compartments[0].span, name=model.states[0].name))
        assigned = dict.fromkeys(symbol for event in model.events for symbol, _ in event.assignments)
        changed = [symbol for symbol in assigned if symbol not in model.states]
        layout = [*model.states, *(None for _ in totals), *changed]
        states, inputs = variables("state", len(layout)), variables("parameter", len(parameters))
        places = {symbol: place for place, symbol in enumerate(layout) if symbol is not None}
        free = dict(zip(parameters, inputs, strict=True))
        now = Translator(free | {TIME: CLOCK} | {symbol: states[place] for symbol, place in places.items()}, model)
        at_start = Translator(free, model, at_start=True)
        return System(
            names=tuple(map(str, (*model.states, *totals, *changed))),
            spans=(*(c.span for c in model.compartments), *(None for _ in (*totals, *changed))),
            compartments=len(model.states),
            states=states,
            parameters=inputs,
            rates=(*rates_of(model, now), *map(now, totals), *(ZERO for _ in changed)),
            initial=tuple(ZERO if symbol is None else at_start(symbol) for symbol in layout),
            outputs=tuple(map(now, outputs)),
            jumps=tuple(
                Jump(
                    now(event.trigger),
                    tuple(places[symbol] for symbol, _ in event.assignments),
                    tuple(now(value) for _, value in event.assignments),
                    event.fires_at_start,
                )
                for event in model.events
            ),
        )

    def restricted(self, places: Sequence[int]) -> System:
        """The states at `places` alone, with the others held at zero, and without events or outputs."""
        emptied = dict.fromkeys(set(self.states) - {self.states[place] for place in places}, ZERO)
        return System(
            names=tuple(self.names[place] for place in places),
            spans=tuple(self.spans[place] for place in places),
            compartments=sum(place < self.compartments for place in places),
            states=tuple(self.states[place] for place in places),
            parameters=self.parameters,
            rates=tuple(substituted([self.rates[place] for place in places], emptied)),
            initial=tuple(self.initial[place] for place in places),
            outputs=(),
            jumps=(),
        )

    def fingerprint(self) -> str:
        jumps = [node for jump in self.jumps for node in (jump.trigger, *jump.values)]
        layout = [(jump.places, jump.fires_at_start) for jump in self.jumps]
        return f"{listing([*self.rates, *self.initial, *self.outputs, *jumps])} {layout}"

    def function(self, outputs: Sequence[Node]) -> Function:
        """`outputs` as a function of (t, y, p)."""
        return Function(outputs, CLOCK, self.states, self.parameters)

    @cached_property
    def field(self) -> Function:
        return self.function(self.rates)

    @cached_property
    def jacobian(self) -> Jacobian:
        return Jacobian(self.rates, self.states, CLOCK, self.states, self.parameters)

    @cached_property
    def start(self) -> Function:
        """The state at time 0 as a function of the parameters."""
        return Function(self.initial, self.parameters)

    @cached_property
    def nodes(self) -> list[Node]:
        """All that decides how the states move."""
        return ordered([*self.rates, *(jump.trigger for jump in self.jumps)])

    @cached_property
    def timed(self) -> set[Node]:
        return depending(self.nodes, [CLOCK])

    @cached_property
    def state_switches(self) -> list[Node]:
        moving = depending(self.nodes, self.states)
        return [node for node in self.nodes if node.operation in SWITCHES and node in moving]

    @cached_property
    def time_switches(self) -> list[Node]:
        """Those whose times are known before the equations are solved."""
        others = set(self.state_switches)
        return [node for node in self.nodes if node.operation in SWITCHES and node in self.timed and node not in others]

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the compiled functions.
        return System, tuple(getattr(self, field.name) for field in fields(self))


def error_floors(state: Array) -> Array:
    """Below which size the error in each state is absolute, not relative.

    A state that starts at zero has no relative accuracy until it has grown. Any other may sink into a deep trough.
    """
    return np.where(state != 0, TINY, emerging_floor(state))


def emerging_floor(state: Array) -> Array:
    sizes = np.abs(state)
    sizes[sizes == 0] = 1
    return np.maximum(_EMERGING * sizes.min(axis=0, initial=1), TINY)
