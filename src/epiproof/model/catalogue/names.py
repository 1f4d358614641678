"""Codes 2xx: names, and the values that they are given."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

MISSPELT = Entry(
    "E201",
    "A name is probably misspelt",
    msg("'{name}' is not declared."),
    msg("Did you mean '{suggestion}'? If not, give '{name}' a value in the model."),
    broken="S' = -gama S\ngamma = 0.1",
    repaired="S' = -gamma S\ngamma = 0.1",
)
UNDECLARED = Entry(
    "E202",
    "A name is not declared",
    msg("'{name}' is not declared."),
    msg("Give it a value ({name} = 0.1), define it, or list it after 'parameters:'."),
    broken="S' = Λ - k S\nk = 0.5",
    repaired="S' = Λ - k S\nk = 0.5\nΛ = 1",
)
AMBIGUOUS_WORD = Entry(
    "E203",
    "A glued word has several readings",
    msg("'{word}' can be read in more than one way: {readings}."),
    msg("Put spaces or * between the names."),
    broken="S' = -abS\nparameters: a, b, ab",
    repaired="S' = -ab S\nparameters: a, b, ab",
)
UNDEFINED_FUNCTION = Entry(
    "E204",
    "A function is never defined",
    msg("'{name}' is used as a function, but is never defined as one."),
    msg("Define it, as in {name}(x) = x/(1 + x), or write * if this is a product."),
    broken="S' = -f(S)",
    repaired="S' = -f(S)\nf(x) = x/(1 + x)",
)
TWICE = Entry(
    "E205",
    "A name is declared twice",
    msg("'{name}' is already declared on line {line}."),
    msg(
        "Remove or rename one. Other values belong in a scenario, an initial value is written S(0), and a "
        "compartment has an equation or flows, not both."
    ),
    broken="S' = -k S\nk = 0.5\nk = 0.7",
    repaired="S' = -k S\nk = 0.5\nscenario fast: k = 0.7",
)
RESERVED_NAME = Entry(
    "E206",
    "A reserved name is declared",
    msg("The name '{name}' is reserved."),
    msg("Choose another name. The length of a simulation is written time: 100."),
    broken="S' = -k S\nk = 0.5\nt = 100",
    repaired="S' = -k S\nk = 0.5\ntime: 100",
)
CIRCULAR = Entry(
    "E207",
    "Definitions go round in a circle",
    msg("These are defined through themselves: {names}."),
    msg("Give one of them a number, or a formula without the others."),
    broken="S' = -a S\na = 2 b\nb = a/2",
    repaired="S' = -a S\na = 2 b\nb = 1/2",
)
NOT_A_COMPARTMENT = Entry(
    "E208",
    "A compartment is expected",
    msg("'{name}' is not a compartment."),
    msg("The compartments are {names}."),
    broken="S' = -k S\nk = 0.5\ns(0) = 1",
    repaired="S' = -k S\nk = 0.5\nS(0) = 1",
)
NOT_A_PARAMETER = Entry(
    "E209",
    "A parameter is expected",
    msg("'{name}' is not a parameter of this model."),
    msg("The parameters are {names}."),
    broken="S' = -k S\nk = 0.5\nscenario fast: q = 1",
    repaired="S' = -k S\nk = 0.5\nscenario fast: k = 1",
)
NOT_A_DEFINITION = Entry(
    "E210",
    "A definition is expected",
    msg("'{name}' is not a definition."),
    msg("Define it first, as in N = S + I + R."),
    broken="S' = -k S\nk = 0.5\nreport: N",
    repaired="S' = -k S\nk = 0.5\nN = 2 S\nreport: N",
)
UNKNOWN_SCENARIO = Entry(
    "E211",
    "A scenario does not exist",
    msg("There is no scenario '{name}'."),
    msg("The scenarios are {names}."),
    broken="S' = -k S\nk = 0.5\nclaim in fast: k > 0",
    repaired="S' = -k S\nk = 0.5\nclaim in base: k > 0",
)
INITIAL_IN_FORMULA = Entry(
    "E212",
    "An initial value is used in a formula",
    msg("{name}(0) can be used only in another initial value."),
    msg("Make it a parameter: write {name}0 = 100 and {name}(0) = {name}0, and use {name}0 here."),
    broken="S' = -S/S(0)\nS(0) = 9",
    repaired="S' = -S/S0\nS(0) = S0\nS0 = 9",
)
R0_IN_EQUATIONS = Entry(
    "E213",
    "The equations depend on R0",
    msg("The equations depend on R0, which is computed from them."),
    msg("To use R0 as a parameter, give it a value: R0 = 2.5."),
    broken="S' = -R0 k S\nk = 0.5",
    repaired="S' = -R0 k S\nk = 0.5\nR0 = 2.5",
)
INFERRED = Entry(
    "N214",
    "Parameters are inferred",
    msg("These names are not declared, and are taken as parameters: {names}."),
    msg("Give them values to get numbers as well as formulas."),
    broken="S' = -k S",
    repaired="S' = -k S\nk = 0.5",
)
READINGS = Entry(
    "N215",
    "Glued words are read as products",
    msg("These words are read as products: {readings}."),
    msg("If one of them is a single name, list the parameters after 'parameters:'."),
    broken="S' = -μS",
    repaired="S' = -μS\nparameters: μ",
)
SETS_DEFINITION = Entry(
    "E216",
    "A definition is given a value",
    msg("{name} is defined as {formula}, so it cannot be given a value."),
    msg("Change one of the names in its formula instead."),
)
MISSING_VALUES = Entry(
    "E217",
    "Values are missing",
    msg("This needs numbers, and these parameters have no value: {names}."),
    msg("Write a line such as {first} = 0.1 in the model, or use --set or --values."),
)
NOT_AN_INITIAL_VALUE = Entry(
    "N218",
    "A name looks like an initial value",
    msg("{name} is an ordinary parameter, and the equations do not use it."),
    msg("To start from it, add the line {compartment}(0) = {name}."),
    broken="S' = -k S\nk = 0.5\nS0 = 9",
    repaired="S' = -k S\nk = 0.5\nS0 = 9\nS(0) = S0",
)
