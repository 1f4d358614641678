"""Codes 4xx: probable misprints in the equations and values."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

_SIR = """S' = Λ - β S I - μ S
I' = β S I - (γ + μ) I
R' = γ I - μ R
Λ = 1
β = 0.5
γ = 0.2
μ = 0.1
"""
_VACCINATED = _SIR.replace("S' = Λ", "S' = (1 - p) Λ").replace("R' =", "R' = p Λ +") + "p = 0.8\n"
_REPLACE = msg("Write {right} in place of {wrong}.")

MISMATCH = Entry(
    "W401",
    "A flow leaves as one term and arrives as another",
    msg("A flow leaves {source} as {loss} but arrives in {target} as {gain}."),
    _REPLACE,
    broken=_SIR.replace("R' = γ I", "R' = β I"),
    repaired=_SIR,
)
ADDED = Entry(
    "W402",
    "A loss has a plus sign",
    msg("{rate} is added to {name}, but the other equations show it to be a loss of {name}."),
    msg("Subtract {rate}."),
    broken=_SIR.replace("- β S I", "+ β S I"),
    repaired=_SIR,
)
SUBTRACTED = Entry(
    "W403",
    "A gain has a minus sign",
    msg("{rate} is subtracted from {name}, but the other equations show it to be a gain of {name}."),
    msg("Add {rate}."),
    broken=_SIR.replace("R' = γ I", "R' = -γ I"),
    repaired=_SIR,
)
NO_SOURCE = Entry(
    "W404",
    "A flow arrives but never leaves",
    msg("{target} gains {gain}, but {source} does not lose it."),
    msg("Subtract {gain} in the equation of {source}."),
    broken=_SIR.replace("(γ + μ) I", "μ I"),
    repaired=_SIR,
)
SHARES = Entry(
    "W405",
    "Shares do not add up",
    msg("{whole} is divided into the shares {shares}, which add up to {total} and not to 1."),
    _REPLACE,
    broken=_VACCINATED.replace("(1 - p) Λ", "(1 - q) Λ") + "q = 0.6\n",
    repaired=_VACCINATED,
)
NO_TARGET = Entry(
    "W406",
    "A flow leaves but never arrives",
    msg("Nothing enters {target}, and the flow {loss} that leaves {source} arrives nowhere."),
    msg("If that is where it goes, add {loss} in the equation of {target}."),
    broken=_SIR.replace("I' = β S I", "I' ="),
    repaired=_SIR,
)
DRAIN = Entry(
    "W410",
    "A loss can drive a compartment negative",
    msg("{name} goes on losing {loss} when it is empty, so it can become negative."),
    _REPLACE,
    broken=_SIR.replace("μ R", "μ S"),
    repaired=_SIR,
)
FIXED_LOSS = Entry(
    "W411",
    "A fixed loss can drive a compartment negative",
    DRAIN.message,
    msg("Multiply it by {name} if it is a rate per head, or else by a factor such as {name}/(1 + {name})."),
    broken=_SIR.replace("- μ S", "- μ S - v") + "v = 2\n",
    repaired=_SIR.replace("- μ S", "- μ S - v S/(1 + S)") + "v = 2\n",
)
UNUSED = Entry(
    "W420",
    "A parameter is never used",
    msg("The parameter {name} is never used."),
    msg("{advice}"),
    broken=_SIR + "δ = 0.05\n",
    repaired=_SIR.replace("(γ + μ)", "(γ + δ + μ)") + "δ = 0.05\n",
)
NOT_A_PROPORTION = Entry(
    "W430",
    "A proportion is not between 0 and 1",
    msg("{name} is a proportion, but its value is {value}."),
    UNUSED.remedy,
    broken=_VACCINATED.replace("p = 0.8", "p = 80"),
    repaired=_VACCINATED,
)
AGAINST_ASSUMPTION = Entry(
    "W431",
    "A value breaks an assumption",
    msg("The assumption {relation} does not hold for {values}."),
    msg("Change the value or the 'assume' line. Theorems speak only of values that meet it."),
    broken=_SIR + "assume γ < μ\n",
    repaired=_SIR + "assume γ > μ\n",
)
NEGATIVE_RATE = Entry(
    "W432",
    "A value makes a rate negative",
    msg("With {values}, the factor {factor} comes to {value}, which makes a rate negative."),
    msg("Choose values for which {factor} is at least 0."),
    broken=_SIR.replace("γ = 0.2", "γ = -0.2"),
    repaired=_SIR,
)
