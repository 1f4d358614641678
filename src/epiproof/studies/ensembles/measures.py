"""What a study reads off each run: `R0`, `peak`, `peak-time(I)`, `final-size`, `endemic(I/N)` or any formula."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from sympy import Add, Expr, S, Symbol

from epiproof.analysis.context import Context
from epiproof.model.catalogue.studies import NEVER_RESTS, NO_SUCH_DISEASE, NOT_MEASURABLE
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import InputError
from epiproof.model.model import TIME, Model, Parameter
from epiproof.model.names import name_key
from epiproof.studies.ensembles.thresholds import Reproduction
from epiproof.studies.quantities import read_quantity

Kind = Literal["reproduction", "formula", "peak", "peak-time", "final", "final-size", "endemic"]
_CALL = re.compile(r"(peak[-_ ]time|peak|final[-_ ]size|final|endemic)\s*(?:\((.*)\))?", re.IGNORECASE | re.DOTALL)
_R0 = re.compile(r"(?<!\w)R(?:_?0|₀)(?:\[(?P<disease>[^\]]+)\]|(?!\w))")
_MOST_DEFAULTS = 6


@dataclass(frozen=True)
class Measure:
    name: str  # as the user wrote it
    kind: Kind
    expression: Expr


class MeasureReader:
    """Gathers what the measures need beside the compartments: running totals, and reproduction numbers."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.totals: dict[Symbol, Expr] = {}
        self.numbers: dict[Symbol, tuple[str | None, tuple[Symbol, ...]]] = {}  # the disease, and its compartments
        symbols = (*model.states, *(p.symbol for p in model.parameters), *(d.symbol for d in model.definitions))
        self._taken = {name_key(symbol.name) for symbol in symbols}

    @cached_property
    def context(self) -> Context:
        return Context(self.model)

    @cached_property
    def reproduction(self) -> Reproduction | None:
        return Reproduction.of(self.model)

    def defaults(self) -> list[str]:
        names = ["R0"] if self.reproduction else []
        if self.model.initial_state is None and names:
            return names
        if self.context.infection.infected:
            return [*names, "peak", "peak-time", "final-size"]
        return [f"final({state})" for state in self.model.states[:_MOST_DEFAULTS]]

    def read(self, text: str) -> Measure:
        text = text.strip()
        call = _CALL.fullmatch(text)
        if not call or name_key(text) in self._taken:
            expression = self._formula(text)
            if expression in self.numbers:
                return Measure(text, "reproduction", expression)
            moving = self.model.expand(expression).has(TIME, *self.model.states, *self.totals)
            return Measure(text, "final" if moving else "formula", expression)
        kind: Kind = re.sub("[_ ]", "-", call[1].lower())  # type: ignore[assignment]
        if kind == "endemic" and (self.model.events or any(rate.has(TIME) for rate in self.model.rates)):
            raise InputError(NEVER_RESTS.at(text=text))
        if call[2] is not None:
            return Measure(text, "final" if kind == "final-size" else kind, self._formula(call[2]))
        if not self.context.infection.infected:
            raise self._unmeasurable(text)
        if kind == "final-size":
            return Measure(text, kind, self._total(Add(*(flow.rate for flow in self.context.infections))))
        return Measure(text, kind, Add(*self.context.infection.infected))

    def _formula(self, text: str) -> Expr:
        stand_ins: dict[Symbol, Expr] = {}

        def stand_in(found: re.Match[str]) -> str:
            # A model may call a compartment R0; the measure `R0` alone is still the reproduction number.
            if name_key(found[0]) in self._taken and (found[0] != text or not self.reproduction):
                return found[0]
            symbol = Symbol(f"threshold_{len(stand_ins)}")
            stand_ins[symbol] = self._number(found["disease"], found[0])
            return f"({symbol})"

        written = _R0.sub(stand_in, text)
        wider = replace(self.model, parameters=(*self.model.parameters, *map(Parameter, stand_ins)))
        quantity = read_quantity(written, wider)
        counts = {
            count.symbol: self._total(count.rate) if count.cumulative else count.rate for count in quantity.counts
        }
        return quantity.expression.xreplace(counts).xreplace(stand_ins)

    def _number(self, disease: str | None, text: str) -> Symbol:
        if self.reproduction is None:
            raise self._unmeasurable(text)
        members = {d.name: d.compartments for d in self.context.infection.diseases}
        if disease is not None and disease not in members:
            raise InputError(NO_SUCH_DISEASE.at(name=disease, names=list(members)))
        symbol = reproduction_symbol(disease)
        symbol = Symbol("R₀") if name_key(symbol.name) in self._taken else symbol
        self.numbers[symbol] = disease, self.reproduction.r0.infected if disease is None else members[disease]
        return symbol

    def _total(self, rate: Expr) -> Expr:
        symbol = Symbol(f"∫({rate})")
        self.totals[symbol] = rate
        return symbol if rate != 0 else S.Zero

    def _unmeasurable(self, text: str) -> InputError:
        return InputError(NOT_MEASURABLE.at(text=text, name=self.model.states[-1].name))
