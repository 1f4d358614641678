"""Codes 5xx: what the analysis assumed or left out, and certificates."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

_SIR = "S' = Λ - β S I - μ S\nI' = β S I - (γ + μ) I\n"
_VALUES = "Λ = 1\nβ = 0.5\nγ = 0.2\nμ = 0.1\n"
_CLOSED = "S' = -β S I + γ I\nI' = β S I - γ I\nβ = 0.5\nγ = 0.2\n"

FROZEN = Entry(
    "N501",
    "Rates that change with time were frozen",
    msg("Some rates change with time. The analysis holds them at their values at t = {time}."),
    msg("Choose another time with --at-time."),
    broken=_SIR.replace("β", "β (1 + cos(t)/2)") + _VALUES,
    repaired=_SIR + _VALUES,
)
TIED = Entry(
    "N502",
    "A parameter was tied to its value",
    msg("The disease-free equilibrium exists only because {parameter} = {value}, so the analysis takes that as given."),
    broken="S' = b N - β S I/N - μ S + γ I\nI' = β S I/N - (γ + μ) I\nN = S + I\n"
    "b = 0.1\nμ = 0.1\nβ = 1\nγ = 0.2\nS(0) = 99\nI(0) = 1\n",
    repaired="S' = μ N - β S I/N - μ S + γ I\nI' = β S I/N - (γ + μ) I\nN = S + I\n"
    "μ = 0.1\nβ = 1\nγ = 0.2\nS(0) = 99\nI(0) = 1\n",
)
NO_TOTAL = Entry(
    "N503",
    "The size of a closed population is not given",
    msg("Nothing fixes the size of the population, so {total} is taken to be {value}."),
    msg("Give initial values, such as S(0) = 990."),
    broken=_CLOSED,
    repaired=_CLOSED + "S(0) = 99\nI(0) = 1\n",
)
NO_VALUES = Entry(
    "N504",
    "The analysis is in symbols only",
    msg("There are no numbers in this analysis, because these parameters have no value: {names}."),
    msg("Give them in the file, with --set or with --values."),
)
LEFT_OUT = Entry(
    "N505",
    "A formula was left out",
    msg("Left out, as too large or without a closed form: {what}."),
    msg("The numbers do not depend on it. --effort 2 or more allows more work."),
)
INCOMPLETE = Entry(
    "N506",
    "The list of equilibria may be incomplete",
    msg("The equilibria were found by a numerical search, so there may be others."),
    broken=_SIR.replace("β S I", "β S I exp(-I)") + _VALUES,
    repaired=_SIR + _VALUES,
)
CONTINUUM = Entry(
    "N507",
    "Some equilibria are not isolated",
    msg("The model is at rest on a whole line or surface of states. Only isolated equilibria are listed."),
    broken="S' = -β S I\nI' = β S I - γ I\nR' = γ I\nβ = 0.5\nγ = 0.2\nS(0) = 99\nI(0) = 1\n",
    repaired=_CLOSED + "S(0) = 99\nI(0) = 1\n",
)
ACCUMULATES = Entry(
    "N508",
    "A compartment only accumulates",
    msg("Nothing leaves {name}, so the model cannot be at rest while anything enters it."),
    msg("To study an endemic state, leave out the equation of {name}; no other equation uses it."),
    broken=_SIR + "D' = γ I\n" + _VALUES,
    repaired=_SIR + _VALUES,
)
OPEN_SHARE = Entry(
    "N509",
    "A proportion has no range",
    msg("Nothing keeps {share} from being negative, so statements about all values include that case."),
    msg("If it is a proportion, add the line: assume {bound} < 1"),
    broken=_SIR.replace("β", "(1 - p) β") + _VALUES + "p = 0.1\n",
    repaired=_SIR.replace("β", "(1 - p) β") + _VALUES + "p = 0.1\nassume p < 1\n",
)
UNDEFINED = Entry(
    "E510",
    "The equations are undefined at the given values",
    msg("The equation of {name} divides by zero, or is otherwise undefined, at the given values."),
    msg("Check the parameters that are 0."),
    broken=_SIR.replace("β S I", "β S I/K") + _VALUES + "K = 0\n",
    repaired=_SIR.replace("β S I", "β S I/K") + _VALUES + "K = 10\n",
)
NOT_VARIABLE = Entry(
    "E511",
    "The bifurcation parameter is not a parameter",
    msg("{name} cannot be varied, because it is not a parameter that the analysis leaves free."),
    msg("Choose one of {names}."),
)
TOO_LARGE = Entry(
    "E512",
    "The model is too large to analyse",
    msg("The model has {count} compartments, and the analysis takes at most {most}."),
    msg("Join groups into fewer, or use 'epiproof simulate'."),
)
NO_SUCH_DISEASE = Entry(
    "E513",
    "A claim names a disease that the model lacks",
    msg("The model has no disease '{name}'. Its diseases are: {names}."),
    msg("Name a disease with a line such as 'disease {name}: I1, I2'."),
)
NOT_CERTIFICATES = Entry(
    "E520",
    "The file holds no certificates",
    msg("'{path}' is not a file of certificates: {problem}"),
    msg("Make one with 'epiproof analyze MODEL --certificates FILE'."),
)
NEWER_CERTIFICATES = Entry(
    "E521",
    "The certificates are of a later version",
    msg("'{path}' has version {version} of the certificate format, and this epiproof reads up to {known}."),
    msg("Upgrade epiproof."),
)
