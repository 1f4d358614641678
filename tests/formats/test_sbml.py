"""SBML, against libroadrunner on the same file."""

import libsbml
import numpy as np
import pytest
import roadrunner
from reading import assert_equations, refusal

from epiproof.analysis.reproduction import reproduction_number
from epiproof.formats.convert import write_model
from epiproof.formats.load import parse_model
from epiproof.model.values import with_values
from epiproof.numerics.simulation import simulate


class Builder:
    """An SIR model in two reactions, to which a test adds one feature."""

    def __init__(self, level=(3, 2), size=1.0, amounts=False):
        self.document = libsbml.SBMLDocument(*level)
        self.model = self.document.createModel()
        self.place("town", size)
        for name, start in (("S", 90), ("I", 10), ("R", 0)):
            self.species(name, start, amounts=amounts)
        self.parameter("beta", 0.005)
        self.reaction("infection", {"S": 1, "I": 1}, {"I": 2}, "town * beta * S * I")
        self.reaction("recovery", {"I": 1}, {"R": 1}, "k * I", k=0.1)

    def place(self, name, size):
        place = self.model.createCompartment()
        place.setId(name), place.setSize(size), place.setConstant(True), place.setSpatialDimensions(3)

    def species(self, name, start, place="town", amounts=False, boundary=False):
        species = self.model.createSpecies()
        species.setId(name), species.setCompartment(place), species.setConstant(False)
        species.setHasOnlySubstanceUnits(amounts), species.setBoundaryCondition(boundary)
        (species.setInitialAmount if name == "I" else species.setInitialConcentration)(start)

    def parameter(self, name, value):
        parameter = self.model.createParameter()
        parameter.setId(name), parameter.setValue(value), parameter.setConstant(True)

    def reaction(self, name, reactants, products, rate, **local):
        reaction = self.model.createReaction()
        reaction.setId(name), reaction.setReversible(False), reaction.setFast(False)
        for create, ends in ((reaction.createReactant, reactants), (reaction.createProduct, products)):
            for species, count in ends.items():
                end = create()
                end.setSpecies(species), end.setStoichiometry(count), end.setConstant(True)
        law = reaction.createKineticLaw()
        law.setMath(libsbml.parseL3Formula(rate))
        for key, value in local.items():
            parameter = law.createLocalParameter() if self.document.getLevel() == 3 else law.createParameter()
            parameter.setId(key), parameter.setValue(value)

    def sets(self, element, name, formula):
        (element.setSymbol if hasattr(element, "setSymbol") else element.setVariable)(name)
        element.setMath(libsbml.parseL3Formula(formula))
        if not hasattr(element, "setSymbol"):
            self.model.getElementBySId(name).setConstant(False)

    def rule(self, name, formula, rate=False):
        self.sets(self.model.createRateRule() if rate else self.model.createAssignmentRule(), name, formula)

    def initially(self, name, formula):
        self.sets(self.model.createInitialAssignment(), name, formula)

    def event(self, condition, **changes):
        event = self.model.createEvent()
        event.setUseValuesFromTriggerTime(True)
        trigger = event.createTrigger()
        trigger.setMath(libsbml.parseL3Formula(condition)), trigger.setInitialValue(False), trigger.setPersistent(True)
        for name, formula in changes.items():
            self.sets(event.createEventAssignment(), name, formula)
        return event

    def function(self, name, formula):
        function = self.model.createFunctionDefinition()
        function.setId(name), function.setMath(libsbml.parseL3Formula(formula))

    def text(self):
        return libsbml.writeSBMLToString(self.document)


def two_places(b):
    b.place("city", 5), b.species("J", 1, "city"), b.reaction("travel", {"I": 1}, {"J": 1}, "k * (I - J)", k=0.3)


def functions(b):
    b.function("hill", "lambda(x, beta, x^2 / (beta^2 + x^2))"), b.function("twice", "lambda(x, 2 * hill(x, 3))")
    b.reaction("care", {"I": 1}, {"R": 0.5}, "twice(I) * exp(-time/10) * log(2, 8) * root(3, 8) / 20")


def rules(b):
    b.species("N", 0), b.rule("N", "S + I + R"), b.parameter("seen", 1), b.rule("seen", "infection - 0.1 * seen", True)
    b.rule("beta", "piecewise(0.5 / N, time < 4, 0.2 / N, time < 9 && I > 1, 0.001)")


def initial_assignments(b):
    (
        b.parameter("first", 0),
        b.initially("first", "I * 2"),
        b.initially("S", "100 - first"),
        b.initially("beta", "0.4 / S"),
    )


def boundary(b):
    b.species("pool", 4, boundary=True), b.reaction("birth", {"pool": 1}, {"S": 1}, "beta * pool", beta=0.2)


def events(b):
    b.parameter("old", 0), b.initially("old", "beta"), b.event("time > 3.1", beta="beta / 4", S="S / 2", R="R + S / 2")
    b.event("time >= 12.3", beta="old")


def many_switches(b):
    b.parameter("waves", 0), b.rule("waves", " + ".join(f"piecewise(1, time > {n}.25, 0)" for n in range(30)))
    b.rule("beta", "piecewise(0.001, time - waves > 0.1 && waves >= 3, 0.006)")


FEATURES = [
    lambda b: None,
    two_places,
    functions,
    rules,
    initial_assignments,
    boundary,
    events,
    lambda b: b.rule("town", "0.05 * town", rate=True),
    lambda b: b.rule("town", "2 + sin(time)"),
    lambda b: b.event("time > 5.2", town="3 * town"),
    many_switches,
]


def assert_runs_like(model, sbml, until=20):
    runner = roadrunner.RoadRunner(sbml)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-12
    runner.integrator.maximum_time_step = 0.02
    trajectory, species = simulate(model, until=until, points=11), libsbml.readSBMLFromString(sbml).getModel().clone()
    names = [symbol.name for symbol in (*model.states, *model.reported) if symbol.name != "pool"]
    columns = [
        f"[{n}]" if species.getSpecies(n) and not species.getSpecies(n).getHasOnlySubstanceUnits() else n for n in names
    ]
    for name, wanted in zip(names, np.array(runner.simulate(0, until, 11, columns)).T, strict=True):
        np.testing.assert_allclose(trajectory[name], wanted, rtol=1e-5, atol=1e-7, err_msg=name)


@pytest.mark.parametrize("options", [{"level": (2, 4), "size": 2.5}, {"size": 0.5, "amounts": True}], ids=str)
@pytest.mark.parametrize("feature", FEATURES)
def test_feature(feature, options):
    feature(builder := Builder(**options))
    model = parse_model(builder.text().encode())
    assert_runs_like(model, builder.text())
    assert_runs_like(parse_model(write_model(model, "epi")), builder.text())


def test_reactions_become_flows_and_can_be_analysed():
    model = parse_model(Builder().text())
    assert_equations(model, S="-beta*S*I", I="beta*S*I - k*I", R="k*I")
    assert [(flow.source.name, flow.target.name) for flow in model.flows] == [("S", "I"), ("I", "R")]
    assert reproduction_number(model).value == pytest.approx(0.005 * 100 / 0.1)


def test_a_new_value_reaches_what_was_assigned_from_it():
    builder = Builder()
    builder.parameter("size", 100), builder.initially("S", "size - I")
    model = with_values(parse_model(builder.text()), {"size": 50})
    assert next(iter(model.initial_state.values())).xreplace(model.values) == 40


@pytest.mark.parametrize(
    ("feature", "code"),
    [
        (lambda b: b.reaction("late", {"I": 1}, {}, "delay(I, 2)"), "E121"),
        (lambda b: b.reaction("odd", {"I": 1}, {}, "nothing * I"), "E330"),
        (lambda b: b.model.createAlgebraicRule().setMath(libsbml.parseL3Formula("S - 1")), "E320"),
        (lambda b: b.event("time > 1", S="0").createDelay().setMath(libsbml.parseL3Formula("2")), "E320"),
        (lambda b: (b.function("f", "lambda(x, f(x))"), b.rule("beta", "f(1)")), "E133"),
        (lambda b: b.rule("beta", "beta + 1"), "E207"),
        (lambda b: b.rule("beta", "9^9^9"), "E133"),
    ],
)
def test_refusals(feature, code):
    feature(builder := Builder())
    found, line = refusal(builder.text())
    assert found == code
    assert line > 2


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('<?xml version="1.0"?>\n<!DOCTYPE s [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><sbml>&b;</sbml>', "E331"),
        ("<sbml>\n" + "<a>" * 10_000, "E133"),
        ("<sbml>\n<model></sbml>", "E330"),
        ("\n<html></html>", "E330"),
    ],
    ids=["entities", "depth", "broken", "other"],
)
def test_bad_xml(text, code):
    assert refusal(text, format="sbml") == (code, 2)
