"""Writing SBML level 3 version 2."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sympy import Basic, Expr, Symbol

from epiproof.formats.syntax.build import follows_flows
from epiproof.formats.writers.names import legal_names, one_line, working_definitions
from epiproof.formats.writers.printer import ATOM, Printer, decimal
from epiproof.model.catalogue.formats import CANNOT_EXPRESS
from epiproof.model.diagnostics import InputError, require
from epiproof.model.model import TIME, Model

_PLACE = "population"
_DIGITS = 15  # that libSBML writes


class _Infix(Printer):
    """libSBML's infix syntax, in which every name is a placeholder, so that none is taken for a built-in one."""

    language = "SBML"
    connectives = {"And": " && ", "Or": " || ", "Not": "!"}  # noqa: RUF012

    def name(self, symbol: Symbol) -> str:
        return "time" if symbol == TIME else f"id_{super().name(symbol)}"

    def numeral(self, digits: str) -> tuple[str, int]:
        return (f"{digits}.0" if digits.isdigit() and len(digits) > 9 else digits), ATOM

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        return super().call("ln" if name == "log" else name, arguments)

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"piecewise({value}, {condition}, {otherwise})"

    def operand(self, condition: Basic) -> str:
        return self.bracket(self.condition(condition))


def write_sbml(model: Model) -> str:
    return _Writer(model).text()


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model, self.libsbml = model, require("libsbml", "sbml")
        self.reactions = [f"flow_{index}" for index in range(1, len(model.flows) + 1)]
        self.ids = legal_names(model, [_PLACE, *self.reactions], longest=200)
        self.printer = _Infix(model, self.ids)
        self.document = self.libsbml.SBMLDocument(3, 2)
        self.sbml = self.document.createModel()

    def text(self) -> str:
        model = self.model
        if model.title:
            self.sbml.setName(one_line(model.title))
        place = self.sbml.createCompartment()
        place.setId(_PLACE)
        place.setSize(1)
        place.setSpatialDimensions(3)
        place.setConstant(True)
        for c in model.compartments:
            self.start(self.species(c.symbol, c.description).setInitialAmount, c.symbol, c.initial)
        jumping = {symbol for event in model.events for symbol, _ in event.assignments}
        for p in model.parameters:
            parameter = self.named(self.sbml.createParameter(), p.symbol, p.description)
            parameter.setConstant(p.symbol not in jumping)
            self.start(parameter.setValue, p.symbol, p.value)
        for d in working_definitions(model):
            if d.symbol in model.reported:
                self.species(d.symbol, d.description)
            else:
                self.named(self.sbml.createParameter(), d.symbol, d.description).setConstant(False)
            self.rule(self.sbml.createAssignmentRule(), d.symbol, self.printer.show(d.expression))
        self.dynamics()
        self.events()
        return self.libsbml.writeSBMLToString(self.document)

    def named(self, element: Any, symbol: Symbol, description: str) -> Any:
        element.setId(self.ids[symbol])
        if description or self.ids[symbol] != symbol.name:
            element.setName(one_line(description) or symbol.name)
        return element

    def species(self, symbol: Symbol, description: str) -> Any:
        species = self.named(self.sbml.createSpecies(), symbol, description)
        species.setCompartment(_PLACE)
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        species.setConstant(False)
        return species

    def start(self, set_number: Any, symbol: Symbol, value: Expr | None) -> None:
        """A number that a decimal cannot hold, such as 1/15, is also given as a formula."""
        if value is None:
            return
        if value.is_number:
            set_number(float(value))
        digits = decimal(value) if value.is_Rational else None
        if digits is None or len(digits.partition("e")[0].replace(".", "").strip("-0")) > _DIGITS:
            assignment = self.sbml.createInitialAssignment()
            assignment.setSymbol(self.ids[symbol])
            assignment.setMath(self.mathml(self.printer.show(value)))

    def rule(self, rule: Any, symbol: Symbol, formula: str) -> None:
        rule.setVariable(self.ids[symbol])
        rule.setMath(self.mathml(formula))

    def dynamics(self) -> None:
        if not follows_flows(self.model):
            for c in self.model.compartments:
                self.rule(self.sbml.createRateRule(), c.symbol, self.printer.right_side(c))
            return
        for name, flow in zip(self.reactions, self.model.flows, strict=True):
            reaction = self.sbml.createReaction()
            reaction.setId(name)
            reaction.setReversible(False)
            for end, create in ((flow.source, reaction.createReactant), (flow.target, reaction.createProduct)):
                if end is not None:
                    reference = create()
                    reference.setSpecies(self.ids[end])
                    reference.setStoichiometry(1)
                    reference.setConstant(True)
            for symbol in (*self.model.states, *self.model.reported):
                if symbol in flow.rate.free_symbols - {flow.source, flow.target} and self.sbml.getSpecies(
                    self.ids[symbol]
                ):
                    reaction.createModifier().setSpecies(self.ids[symbol])
            reaction.createKineticLaw().setMath(self.mathml(self.printer.show(flow.rate)))

    def events(self) -> None:
        for event in self.model.events:
            written = self.sbml.createEvent()
            written.setUseValuesFromTriggerTime(True)
            trigger = written.createTrigger()
            trigger.setInitialValue(not event.fires_at_start)
            trigger.setPersistent(True)
            trigger.setMath(self.mathml(self.printer.condition(event.trigger)))
            for symbol, value in event.assignments:
                self.rule(written.createEventAssignment(), symbol, self.printer.show(value))

    def mathml(self, formula: str) -> Any:
        tree = self.libsbml.parseL3Formula(formula)
        if tree is None:
            raise InputError(CANNOT_EXPRESS.at(what=formula[:60], format="SBML"))
        waiting = [tree]
        for node in waiting:
            waiting += [node.getChild(index) for index in range(node.getNumChildren())]
            if node.getType() == self.libsbml.AST_NAME:
                node.setName(node.getName().removeprefix("id_"))
        return tree
