"""An SBML model as compartments, parameters, definitions and events."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

from sympy import Add, Expr, S, Symbol

from epiproof.formats.sbml.document import open_document
from epiproof.formats.sbml.mathml import exact
from epiproof.formats.sbml.quantities import Quantities, Quantity
from epiproof.formats.syntax import arithmetic
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Source
from epiproof.formats.syntax.soundness import check_definitions
from epiproof.formats.syntax.switches import Switches, with_safe_switches
from epiproof.formats.syntax.systems import chosen_system
from epiproof.formats.units import time_unit
from epiproof.model.catalogue.formats import NOT_SUPPORTED
from epiproof.model.catalogue.language import NO_EQUATIONS
from epiproof.model.diagnostics import InputError
from epiproof.model.model import TIME, Compartment, Definition, Event, Flow, Model, Parameter, Term

_SECONDS = {60: "minutes", 3600: "hours", 86400: "days", 604800: "weeks"}


def read_sbml(source: Source, draft: Draft) -> Model:
    chosen_system([(source.span(0, 0), ["SBML"])], draft)
    document = open_document(source)
    sbml = document.getModel()
    quantities = Quantities(sbml, source)
    ruled = {name for name, quantity in quantities.by_id.items() if quantity.terms is not None}
    flows = list(_reactions(quantities))
    events = tuple(_event(event, quantities) for event in sbml.getListOfEvents())
    for reaction in sbml.getListOfReactions():
        if reaction.getId() not in quantities.used:
            quantities.by_id.pop(reaction.getId(), None)
    diluted = _dilute(quantities, ruled)
    model = replace(
        _assemble(quantities),
        flows=() if ruled or diluted or None in flows else tuple(flows),  # type: ignore[arg-type]
        events=events,
        title=sbml.getName() or sbml.getId(),
        time_unit=_time_unit(sbml),
        diagnostics=tuple(draft.diagnostics),
    )
    check_definitions(model)
    return with_safe_switches(model)


def _reactions(quantities: Quantities) -> Iterator[Flow | None]:
    """Add each reaction to its species' derivatives, and give it as a flow if it moves one thing from one place."""
    sbml, local = quantities.model, quantities.local_parameters()
    for index, reaction in enumerate(sbml.getListOfReactions()):
        span, law = quantities.span(reaction), reaction.getKineticLaw()
        if reaction.isSetFast() and reaction.getFast():
            raise InputError(NOT_SUPPORTED.at(span, what='fast="true"'))
        terms = quantities.mathematics.terms(law.getMath() if law else None, span, local.get(index))
        if reaction.isSetId():
            quantities.by_id[reaction.getId()].rule = Add(*terms)
        shares = {}
        for name, change in _changes(reaction, quantities).items():
            species, quantity = sbml.getSpecies(name), quantities.find(name, span)
            if species is None or species.getBoundaryCondition() or species.getConstant() or change == 0:
                continue
            factor = species.getConversionFactor() or sbml.getConversionFactor()
            share = shares[quantity.symbol] = change * (quantities.named(factor, span) if factor else 1) / quantity.size
            quantity.terms = quantity.terms or []
            parts = (
                arithmetic.product([*share.as_coeff_Mul(), *term.as_coeff_Mul()], span, whole=True) for term in terms
            )
            quantity.terms += [Term(part, span) for part in parts if part != 0]
        ends = [
            [s for s, share in shares.items() if share.could_extract_minus_sign() == lost] for lost in (True, False)
        ]
        sizes = {-share if symbol in ends[0] else share for symbol, share in shares.items()}
        if len(terms) != 1 or len(sizes) > 1 or max(map(len, ends)) > 1 or terms[0].could_extract_minus_sign():
            yield None
        elif sizes and terms[0] != 0:
            yield Flow(*(next(iter(end), None) for end in ends), sizes.pop() * terms[0], span)  # type: ignore[call-arg]


def _changes(reaction: Any, quantities: Quantities) -> dict[str, Expr]:
    changes: dict[str, Expr] = {}
    for sign, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
        for reference in references:
            span, own = quantities.span(reference), quantities.by_id.get(reference.getId())
            if reference.isSetStoichiometryMath():
                amount = quantities.mathematics.number(reference.getStoichiometryMath().getMath(), span)
            elif own and (
                own.rule is not None or own.terms is not None or own.jumps or (own.start and not own.start.is_number)
            ):
                amount = own.symbol
            elif own and own.start is not None:
                amount = own.start
            else:
                amount = exact(reference.getStoichiometry(), span) if reference.isSetStoichiometry() else S.One
            changes[reference.getSpecies()] = changes.get(reference.getSpecies(), S.Zero) + sign * amount
    return changes


def _event(event: Any, quantities: Quantities) -> Event:
    span, mathematics = quantities.span(event), quantities.mathematics
    if event.isSetDelay() and mathematics.number(event.getDelay().getMath(), span) != 0:
        raise InputError(NOT_SUPPORTED.at(span, what="event delay"))
    if event.isSetPriority() and quantities.model.getNumEvents() > 1:
        raise InputError(NOT_SUPPORTED.at(span, what="event priority"))
    trigger = event.getTrigger()
    condition = mathematics.condition(trigger.getMath(), span) if trigger and trigger.isSetMath() else S.false
    changes = {
        quantities.find(change.getVariable(), span).symbol: mathematics.number(change.getMath(), span)
        for change in event.getListOfEventAssignments()
    }
    for quantity in quantities.by_id.values():
        if quantity.size in changes and quantity.rule is None:  # the amount is kept when its volume jumps
            before = changes.get(quantity.symbol, quantity.symbol)
            changes[quantity.symbol], quantity.jumps = before * quantity.size / changes[quantity.size], True
    return Event(condition, tuple(changes.items()), bool(trigger) and not trigger.getInitialValue(), span)


def _dilute(quantities: Quantities, ruled: set[str]) -> bool:
    """A concentration falls as its compartment grows."""
    found = list(quantities.by_id.values())
    volumes = {q.size for q in found if q.size != 1}
    if not any(q.symbol in volumes and (q.rule is not None or q.terms is not None) for q in found):
        return False
    rules = Model((), definitions=tuple(Definition(q.symbol, q.rule, "", q.span) for q in found if q.rule is not None))
    check_definitions(rules)
    rates = {q.symbol: Add(*(term.expression for term in q.terms)) for q in found if q.terms is not None} | {
        TIME: S.One
    }
    diluted = False
    for name, quantity in quantities.by_id.items():
        size = rules.expand(quantity.size)
        growth = Add(*(size.diff(symbol) * rates[symbol] for symbol in size.free_symbols & rates.keys()))
        if growth != 0 and name not in ruled and quantity.rule is None:
            if any(q.symbol in size.free_symbols and q.size != 1 for q in found):
                raise InputError(NOT_SUPPORTED.at(quantity.span, what=f"{quantity.size} = {size}"))
            quantity.terms = [*(quantity.terms or []), Term(-quantity.symbol * growth / quantity.size, quantity.span)]
            diluted = True
    return diluted


def _assemble(quantities: Quantities) -> Model:
    found = list(quantities.by_id.values())
    rates = {q.symbol: Add(*(term.expression for term in q.terms or ())) for q in found if q.symbol in quantities.rates}
    found += [
        Quantity(name, found[0].span, rule=rates.get(symbol, S.Zero)) for symbol, name in quantities.rates.items()
    ]
    starts = _starts(found)
    numbers = {q.symbol: starts[q.symbol] for q in found if q.symbol in starts}
    compartments, parameters, definitions = [], [], []
    for q in found:
        start = starts.get(q.symbol)
        if q.terms is not None:
            compartments.append(Compartment(q.symbol, tuple(q.terms), start, q.description, q.span))
        elif q.rule is not None or (start is not None and not start.is_number and not q.jumps):
            definitions.append(Definition(q.symbol, start if q.rule is None else q.rule, q.description, q.span))
        else:
            while start is not None and start.free_symbols & numbers.keys():
                start = start.xreplace(numbers)
            value = start if start is not None and start.is_number else None
            parameters.append(Parameter(q.symbol, value, q.description, q.span, may_be_zero=value == 0))
    if not compartments:
        raise InputError(NO_EQUATIONS.at())
    if any(c.initial is not None for c in compartments):
        compartments = [c if c.initial is not None else replace(c, initial=S.Zero) for c in compartments]
    reported = tuple(q.symbol for q in found if q.listed and q.terms is None)
    return Model(tuple(compartments), tuple(parameters), tuple(definitions), reported=reported)


def _starts(found: list[Quantity]) -> dict[Symbol, Expr]:
    """The value of each quantity at time 0, in terms of those that never change."""
    formulas = {q.symbol: formula for q in found if (formula := q.start if q.rule is None else q.rule) is not None}
    spans = {q.symbol: q.span for q in found}
    check_definitions(Model((), definitions=tuple(Definition(s, f, "", spans[s]) for s, f in formulas.items())))
    formulas = Switches(formulas).definitions
    varying = {q.symbol for q in found if q.terms is not None or q.jumps}
    ruled = {q.symbol for q in found if q.rule is not None}
    starts: dict[Symbol, Expr] = {}
    frozen: dict[Symbol, Expr] = {TIME: S.Zero} | dict.fromkeys(varying - formulas.keys(), S.Zero)
    for symbol in TopologicalSorter({s: f.free_symbols & formulas.keys() for s, f in formulas.items()}).static_order():
        starts[symbol] = formulas[symbol].xreplace(frozen)
        if symbol in varying or (symbol in ruled and starts[symbol] != formulas[symbol]):
            frozen[symbol] = starts[symbol]
    return starts


def _time_unit(sbml: Any) -> str:
    definition = sbml.getUnitDefinition(sbml.getTimeUnits() or "time")
    if definition is None or definition.getNumUnits() != 1:
        return ""
    unit, named = definition.getUnit(0), time_unit(definition.getName() or definition.getId())
    return f"{named}s" if named else _SECONDS.get(unit.getMultiplier(), "") if unit.getScale() == 0 else ""
