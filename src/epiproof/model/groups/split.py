"""The split model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Add, Expr, Symbol

from epiproof.model.catalogue import groups as errors
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.groups.births import is_birth
from epiproof.model.groups.copies import Copies
from epiproof.model.groups.plan import Plan
from epiproof.model.model import Compartment, Control, Definition, Event, Group, Model, Parameter, Term


def split(model: Model, plan: Plan) -> tuple[Model, list[Diagnostic]]:
    """The model with a copy of each compartment for each group, and notes on how its terms were understood.

    The old name of a compartment stands for its total. Scenarios and claims are not carried over.
    """
    return _Splitter(model, plan).result()


class _Splitter:
    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.plan, self.copies = model, plan, Copies(model, plan)
        self.terms: dict[Symbol, list[Term]] = defaultdict(list)
        self.contact_terms: dict[Expr, None] = {}
        self.birth_terms: dict[Expr, None] = {}

    def result(self) -> tuple[Model, list[Diagnostic]]:
        model, copies = self.model, self.copies
        for compartment in model.compartments:
            for term in compartment.terms:
                self._add(compartment.symbol, term)
        self._add_transfers()
        compartments, parameters = tuple(self._compartments()), tuple(self._parameters())
        result = replace(
            model,
            compartments=compartments,
            flows=(),
            groups=tuple(
                Group(name, tuple(copies.names.of(state, group) for state in copies.split))
                for group, name in enumerate(self.plan.names)
            ),
            assumptions=tuple(
                replace(a, relation=relation)
                for a in model.assumptions
                for relation in dict.fromkeys(copies.each(a.relation))
            ),
            events=tuple(map(self._event, model.events)),
            infected=self._members(model.infected),
            diseases=tuple(replace(d, compartments=self._members(d.compartments)) for d in model.diseases),
            new_infections=tuple(
                part for term in model.new_infections for row in copies.amounts(copies.pieces(term)) for part in row
            ),
            reported=(*copies.split, *model.reported),
            controls=tuple(self._controls()),
            cost=None if model.cost is None else copies.total(model.cost),
            final_cost=None if model.final_cost is None else copies.total(model.final_cost),
        )
        totals = tuple(self._totals())
        whole = replace(
            result, parameters=(*parameters, *copies.parameters), definitions=(*copies.definitions, *totals)
        )
        return whole, list(self._notes())

    def _members(self, symbols: Sequence[Symbol]) -> tuple[Symbol, ...]:
        return tuple(dict.fromkeys(member for symbol in symbols for member in self.copies.each(symbol)))

    def _add(self, owner: Symbol, term: Term) -> None:
        copies, expression = self.copies, term.expression
        pieces = copies.pieces(expression, owner)
        targets = copies.each(owner)
        if any(piece.pressure is not None for piece in pieces):
            self.contact_terms |= {
                (p.local * p.pressure).as_coeff_Mul()[1]: None for p in pieces if p.pressure is not None
            }
        elif owner in copies.split and self._has_births and is_birth(self.model, owner, expression, self.plan.births):
            self.birth_terms[expression] = None
            targets = targets[:1] * len(targets)
            if not copies.contacts.compartments(expression):
                self.terms[targets[0]].append(Term(copies.each(expression)[0], term.span))
                return
        if owner not in copies.split and not expression.free_symbols & copies.differing:
            self.terms[owner].append(term)
            return
        for target, row in zip(targets, copies.amounts(pieces), strict=True):
            self.terms[target] += [Term(part, term.span) for part in row]

    @property
    def _has_births(self) -> bool:
        return bool(self.plan.ageing) or self.plan.births is not None

    def _add_transfers(self) -> None:
        """Ageing, and movement between places."""
        names, plan = self.copies.names, self.plan
        stem = names.new_stem(["a", "g", "ageing"])
        ageing = {
            (group, group + 1): self.copies.named(stem, rate, "{} →", group) for group, rate in enumerate(plan.ageing)
        }
        transfers, stems = [(self.copies.split, ageing, plan.span)], dict[tuple[Symbol, ...], str]()
        for movement in plan.movements:
            if movement.compartments not in stems:
                who = "".join(map(str, movement.compartments))
                stems[movement.compartments] = names.new_stem([f"m{who}", f"move{who}"])
            rates = {
                ends: self.copies.named(stems[movement.compartments], r, "{} → {}", *ends)
                for ends, r in movement.rates.items()
            }
            transfers.append((list(movement.compartments) or self.copies.split, rates, movement.span))
        for states, rates, span in transfers:
            for (source, target), rate in rates.items():
                for state in states if rate != 0 else ():
                    flow = rate * names.of(state, source)
                    self.terms[names.of(state, source)].append(Term(-flow, span))
                    self.terms[names.of(state, target)].append(Term(flow, span))

    def _compartments(self) -> Iterator[Compartment]:
        copies, given = self.copies, self.plan.values
        starts = self.model.initial_state is not None or any(state in given for state in copies.split)
        own = [c for c in self.model.compartments if c.symbol in copies.split]
        initial = [given.get(c.symbol) or copies.each(copies.scaling.amount(c.initial or Add())) for c in own]
        for group in copies.groups:
            for compartment, values in zip(own, initial, strict=True):
                symbol, description = copies.names.of(compartment.symbol, group), compartment.description
                value = values[group] if starts else None
                yield Compartment(
                    symbol, tuple(self.terms[symbol]), value, copies.described(description, group), compartment.span
                )
        for compartment in self.model.compartments:
            if compartment not in own:
                value = copies.total(compartment.initial or Add()) if starts else None
                yield replace(compartment, terms=tuple(self.terms[compartment.symbol]), initial=value)

    def _parameters(self) -> Iterator[Parameter]:
        for parameter in self.model.parameters:
            if parameter.symbol not in self.plan.values:
                yield parameter
            for group, value in enumerate(self.plan.values.get(parameter.symbol, ())):
                symbol, description = (
                    self.copies.names.of(parameter.symbol, group),
                    self.copies.described(parameter.description, group),
                )
                if value.is_number:
                    yield Parameter(symbol, value, description, parameter.span, may_be_zero=value == 0)
                else:
                    self.copies.define(symbol, value, description, parameter.span)

    def _controls(self) -> Iterator[Control]:
        """A control that has a value for each group becomes a control for each."""
        for control in self.model.controls:
            parts = zip(*map(self.copies.each, (control.symbol, control.low, control.high)), strict=True)
            copied = dict.fromkeys(Control(symbol, low, high, control.span) for symbol, low, high in parts)
            if len({copy.symbol for copy in copied}) < len(copied):
                differing = min((control.low + control.high).free_symbols & self.copies.differing, key=str)
                raise InputError(errors.NOT_ONE_VALUE.at(control.span, name=differing))
            yield from copied

    def _event(self, event: Event) -> Event:
        copies, trigger = self.copies, self.model.expand(event.trigger)
        changes: dict[Symbol, Expr] = {}
        whole = [trigger]
        for symbol, value in event.assignments:
            if symbol in copies.differing:
                form = copies.scaling.amount(value) if symbol in copies.split else copies.scaling.level(value)
                changes |= zip(copies.each(symbol), copies.each(form), strict=True)
            else:
                changes[symbol] = self.model.expand(value)
                whole.append(changes[symbol])
        for symbol in self.plan.values.keys() - set(copies.split):
            if any(expression.has(symbol) for expression in whole):
                raise InputError(errors.NOT_ONE_VALUE.at(event.span, name=symbol))
        return replace(event, trigger=trigger, assignments=tuple(changes.items()))

    def _totals(self) -> Iterator[Definition]:
        """What the old names now stand for. Definitions that have no meaning for the whole population are dropped."""
        copies = self.copies
        for compartment in self.model.compartments:
            if compartment.symbol in copies.split:
                members = Add(*copies.each(compartment.symbol))
                yield Definition(compartment.symbol, members, compartment.description, compartment.span)
        for definition in self.model.definitions:
            meaning = self.model.meanings[definition.symbol]
            if definition.symbol not in copies.differing:
                yield definition
            elif set(Add.make_args(meaning)) <= set(self.model.states):
                yield replace(definition, expression=meaning)
            elif definition.symbol in self.model.reported:
                yield replace(definition, expression=copies.total(definition.expression))

    def _notes(self) -> Iterator[Diagnostic]:
        span = self.plan.span
        if self.contact_terms:
            entry = errors.RANDOM_MIXING if self.plan.contacts is None else errors.CONTACT_TERMS
            yield entry.at(terms=list(self.contact_terms))
        elif not self.plan.separate:
            yield errors.NO_CONTACT.at(span)
        if self.birth_terms:
            yield errors.BIRTH_TERMS.at(terms=list(self.birth_terms), group=self.plan.names[0])
        elif self.plan.births or (self.plan.ageing and self.plan.births is None):
            yield errors.NO_BIRTHS.at(span)
