"""The named things of an SBML model, whatever their kind, and what sets each of them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from sympy import Add, Expr, S, Symbol

from epiproof.formats.sbml.document import line_span
from epiproof.formats.sbml.mathml import Mathematics, exact
from epiproof.formats.syntax.passage import Source
from epiproof.model.catalogue.formats import BAD_SBML, NOT_SUPPORTED
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.model import Term
from epiproof.text.messages import msg


@dataclass
class Quantity:
    symbol: Symbol
    span: Span
    description: str = ""
    start: Expr | None = None
    rule: Expr | None = None
    terms: list[Term] | None = None  # of its derivative
    jumps: bool = False  # an event sets it
    listed: bool = False  # a simulation shows it
    size: Expr = field(default_factory=lambda: S.One)  # what an amount is divided by to give it


class Quantities:
    def __init__(self, model: Any, source: Source) -> None:
        self.model, self.source = model, source
        self.by_id: dict[str, Quantity] = {}
        self.rates: dict[Symbol, Symbol] = {}  # for rateOf(x)
        self.used: set[str] = set()
        functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self.mathematics = Mathematics(functions, self.named, self._rate_of)
        events = model.getListOfEvents()
        self.jumping = {change.getVariable() for event in events for change in event.getListOfEventAssignments()}
        changing = self.jumping | {rule.getVariable() for rule in model.getListOfRules()}
        changing |= {assignment.getSymbol() for assignment in model.getListOfInitialAssignments()}
        # A volume of 1 that never changes would only clutter every formula.
        sizes = {c.getId(): c.getSize() if c.isSetSize() else 1.0 for c in model.getListOfCompartments()}
        self.unit_sizes = {name for name, size in sizes.items() if size == 1 and name not in changing}
        self._declare(sizes)
        self._read_rules()

    def span(self, element: Any) -> Span:
        return line_span(self.source, element.getLine())

    def named(self, name: str, span: Span) -> Expr:
        self.used.add(name)
        return S.One if name in self.unit_sizes else self.find(name, span).symbol

    def find(self, name: str, span: Span) -> Quantity:
        if name not in self.by_id:
            raise InputError(BAD_SBML.at(span, reason=msg("'{name}' is not declared", name=name)))
        return self.by_id[name]

    def add(self, element: Any, value: float | None, name: str | None = None) -> Quantity:
        name, span = name or element.getId(), self.span(element)
        if not name or name in self.by_id:
            raise InputError(BAD_SBML.at(span, reason=msg("the id '{name}' is missing or used twice", name=name)))
        label = element.getName() if element.getName() != element.getId() else ""
        known = value is not None and value == value  # NaN stands for no value
        symbol = Symbol(self.free_name("t_") if name == "t" else name)
        self.by_id[name] = Quantity(symbol, span, label, exact(value, span) if known and value is not None else None)
        self.by_id[name].jumps = name in self.jumping
        return self.by_id[name]

    def free_name(self, name: str) -> str:
        while name in self.by_id or self.model.getElementBySId(name) is not None:
            name += "_"
        return name

    def _rate_of(self, symbol: Expr) -> Expr:
        return self.rates.setdefault(symbol, Symbol(self.free_name(f"rate_of_{symbol}")))

    def _declare(self, sizes: dict[str, float]) -> None:
        model = self.model
        for compartment in model.getListOfCompartments():
            if compartment.getId() not in self.unit_sizes:
                self.add(compartment, sizes[compartment.getId()])
        for species in model.getListOfSpecies():
            self._declare_species(species)
        for parameter in model.getListOfParameters():
            self.add(parameter, parameter.getValue() if parameter.isSetValue() else None)
        for reaction in model.getListOfReactions():
            for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
                if reference.isSetId() and model.getLevel() > 2:
                    self.add(reference, reference.getStoichiometry())

    def _declare_species(self, species: Any) -> None:
        """As in SBML's own formulas, a species is its concentration unless it has only substance units."""
        is_amount = species.isSetInitialAmount()
        given = species.getInitialAmount() if is_amount else species.getInitialConcentration()
        quantity = self.add(species, given if is_amount or species.isSetInitialConcentration() else None)
        size = self.named(species.getCompartment(), quantity.span)
        pointlike = self.model.getCompartment(species.getCompartment()) is None or (
            self.model.getCompartment(species.getCompartment()).getSpatialDimensionsAsDouble() == 0
        )
        quantity.size = S.One if species.getHasOnlySubstanceUnits() or pointlike else size
        quantity.listed = not species.getBoundaryCondition()
        if quantity.start is not None:
            quantity.start *= (S.One if is_amount else size) / quantity.size

    def _read_rules(self) -> None:
        for reaction in self.model.getListOfReactions():
            if reaction.isSetId():
                self.add(reaction, None)
        for assignment in self.model.getListOfInitialAssignments():
            span = self.span(assignment)
            self.find(assignment.getSymbol(), span).start = self.mathematics.number(assignment.getMath(), span)
        for rule in self.model.getListOfRules():
            span = self.span(rule)
            if rule.isAlgebraic():
                raise InputError(NOT_SUPPORTED.at(span, what="algebraicRule"))
            quantity, terms = self.find(rule.getVariable(), span), self.mathematics.terms(rule.getMath(), span)
            if rule.isRate():
                quantity.terms = [Term(term, span) for term in terms if term != 0]
            else:
                quantity.rule = Add(*terms)

    def local_parameters(self) -> dict[int, dict[str, Expr]]:
        """Those of each reaction. One keeps its id unless another has it too; then the reaction's id is added."""
        laws = [reaction.getKineticLaw() for reaction in self.model.getListOfReactions()]
        lists = [[] if law is None else [law.getParameter(i) for i in range(law.getNumParameters())] for law in laws]
        counts = Counter(parameter.getId() for parameters in lists for parameter in parameters)
        found: dict[int, dict[str, Expr]] = {}
        for index, parameters in enumerate(lists):
            for parameter in parameters:
                name = parameter.getId()
                if counts[name] > 1 or name in self.by_id or name in self.unit_sizes:
                    name = self.free_name(f"{name}_{self.model.getReaction(index).getId()}")
                value = parameter.getValue() if parameter.isSetValue() else None
                found.setdefault(index, {})[parameter.getId()] = self.add(parameter, value, name).symbol
        return found
