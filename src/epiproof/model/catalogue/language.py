"""Codes 1xx: the syntax of statements and formulas."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NO_EQUATIONS = Entry(
    "E101",
    "There is no model",
    msg("No equation or flow was found."),
    msg("Write one equation for each compartment, such as dS/dt = Λ - β S I."),
    broken="k = 0.5",
    repaired="S' = -k S\nk = 0.5",
)
NOT_A_STATEMENT = Entry(
    "E102",
    "A line is not a statement",
    msg("This is not an equation, a flow, a value or a heading."),
    msg(
        "Start a comment with #. Put a fraction that was copied over two lines on one, as (a)/(b), and a "
        "comma between two values."
    ),
    broken="S' = -k S I\nN\nI' = k S I\nN",
    repaired="S' = -k S I / N\nI' = k S I / N",
)
UNKNOWN_KEYWORD = Entry(
    "E103",
    "A keyword is misspelt",
    msg("This statement is not understood."),
    msg("If you meant '{suggestion}', see how it is written in docs/language.md; start a comment with #."),
    broken="S' = -k S\nk = 0.5\nsenario fast: k = 1",
    repaired="S' = -k S\nk = 0.5\nscenario fast: k = 1",
)
BAD_LEFT_SIDE = Entry(
    "E104",
    "The left side is not a name or a derivative",
    msg("'{text}' cannot stand on the left of an equals sign."),
    msg("Write dS/dt, S', S(0) or a name there, and move everything else to the right."),
    broken="2 S' = -S",
    repaired="S' = -S/2",
)
UNEXPECTED = Entry(
    "E105",
    "A sign is out of place",
    msg("'{text}' is not expected here."),
    msg("Remove it, or check for a missing name, number or operator before it."),
    broken="S' = -k * / S\nk = 0.5",
    repaired="S' = -k * S\nk = 0.5",
)
UNFINISHED = Entry(
    "E106",
    "A formula stops short",
    msg("The formula ends where a name or a number should follow."),
    msg("Complete it, or remove the last sign."),
    broken="S' = -k S +\nk = 0.5",
    repaired="S' = -k S\nk = 0.5",
)
UNBALANCED = Entry(
    "E107",
    "A bracket has no partner",
    msg("This '{bracket}' has no partner."),
    msg("Add the missing bracket, or remove this one."),
    broken="S' = -(k + 1 S\nk = 0.5",
    repaired="S' = -(k + 1) S\nk = 0.5",
)
STRAY_NUMBER = Entry(
    "E108",
    "A number follows without an operator",
    msg("The number {text} follows with no operator before it."),
    msg("Write ^ for a power or * for a product. For a subscript, remove the space."),
    broken="S' = -k S 2\nk = 0.5",
    repaired="S' = -k S^2\nk = 0.5",
)
BAD_NUMBER = Entry(
    "E109",
    "A number is malformed",
    msg("'{text}' is not a number."),
    msg("Write it with one decimal mark, as in 1250.5."),
    broken="S' = -k S\nk = 0.5\nS(0) = 1.2.5",
    repaired="S' = -k S\nk = 0.5\nS(0) = 12.5",
)
AMBIGUOUS_NUMBER = Entry(
    "E110",
    "A number can be read in two ways",
    msg("'{text}' could be {whole} or the decimal {decimal}."),
    msg("Write {whole} or {decimal}."),
    broken="S' = -k S\nk = 0.5\nS(0) = 1,000",
    repaired="S' = -k S\nk = 0.5\nS(0) = 1000",
)
AMBIGUOUS_DIVISION = Entry(
    "E111",
    "It is unclear where a divisor ends",
    msg("It is not clear how much of this is under the fraction bar."),
    msg("Add brackets: a/(b c) or (a/b) c."),
    broken="S' = -1/kS\nk = 0.5",
    repaired="S' = -S/k\nk = 0.5",
)
DIVISOR_ENDS = Entry(
    "N112",
    "A product goes on after a division",
    msg("Only {divisor} divides here; what follows it multiplies."),
    msg("If more belongs under the fraction bar, put it in brackets."),
    broken="S' = -1/k S\nk = 0.5",
    repaired="S' = -S/k\nk = 0.5",
)
EXPONENT_ENDS = Entry(
    "W113",
    "It is unclear where an exponent ends",
    msg("Only {exponent} is taken as the exponent here; what follows it multiplies."),
    msg("Put the exponent in brackets."),
    broken="S' = -S^kS\nk = 0.5",
    repaired="S' = -S^(k) S\nk = 0.5",
)
EXPONENT_OR_NAME = Entry(
    "E114",
    "A letter could be a compartment or a power of ten",
    msg("In '{text}', {name} could be the compartment or a power of ten."),
    msg("Put spaces around the sign, or write the number with 10^."),
    broken="E' = -2E-3I\nI' = -I",
    repaired="E' = -2E - 3I\nI' = -I",
)
EQUATION_NUMBER = Entry(
    "N115",
    "An equation number is left out",
    msg("{text} is taken for the number of the equation."),
    msg("If it is a factor, write * before it."),
    broken="S' = -k S (2)\nk = 0.5",
    repaired="S' = -k S * (2)\nk = 0.5",
)
NOT_A_NUMBER = Entry(
    "E116",
    "A value is not a real number",
    msg("This is not a real number."),
    msg("Look for a division by zero, or a root or logarithm of a negative number."),
    broken="S' = -k S\nk = 0.5\nS(0) = 1/0",
    repaired="S' = -k S\nk = 0.5\nS(0) = 1",
)
ARGUMENT_COUNT = Entry(
    "E117",
    "A function has the wrong number of arguments",
    msg("'{name}' needs {wanted} argument(s), not {given}."),
    msg("Separate the arguments with a comma and a space."),
    broken="S' = -min(k S)\nk = 0.5",
    repaired="S' = -min(k, S)\nk = 0.5",
)
BARE_FUNCTION = Entry(
    "E118",
    "A function has no brackets",
    msg("'{name}' is a function, and needs brackets."),
    msg("Write {name}(…)."),
    broken="S' = -k S cos t\nk = 0.5",
    repaired="S' = -k S cos(t)\nk = 0.5",
)
NOT_A_CONDITION = Entry(
    "E119",
    "A condition is missing",
    msg("A comparison is needed here."),
    msg("Write one such as t < 50."),
    broken="S' = -if(t, k, 0) S\nk = 0.5",
    repaired="S' = -if(t < 5, k, 0) S\nk = 0.5",
)
STRAY_CONDITION = Entry(
    "E120",
    "A comparison stands for a number",
    msg("A comparison cannot stand here."),
    msg("Write if(t < 50, a, b) for a rate that switches, or start the line with 'assume' for a range."),
    broken="S' = -(t < 5) k S\nk = 0.5",
    repaired="S' = -if(t < 5, k, 0) S\nk = 0.5",
)
DELAY = Entry(
    "E121",
    "The model has a delay",
    msg("'{text}' is a delay, and only ordinary differential equations can be analysed."),
    msg("Replace the delay by one or more compartments that are left at a constant rate."),
    broken="S' = -k S(t - 2)\nk = 0.5",
    repaired="S' = -k S(t)\nk = 0.5",
)
NOT_FIRST_ORDER = Entry(
    "E122",
    "The model is not a system of first-order ODEs",
    msg("'{text}' is a fractional, higher or partial derivative, or a step in discrete time."),
    msg(
        "Only first derivatives in t can be analysed. A fractional model has the equilibria and R0 of the "
        "model with dS/dt."
    ),
    broken="D^α S = -k S",
    repaired="dS/dt = -k S",
)
OPEN_SUM = Entry(
    "E123",
    "A sum or integral is left open",
    msg("An open sum, a product over an index or an integral cannot be read."),
    msg("Write out its terms."),
    broken="S' = -k S - ... - S\nk = 0.5",
    repaired="S' = -k S - S\nk = 0.5",
)
DERIVATIVE_ON_RIGHT = Entry(
    "E124",
    "A derivative is on the right side",
    msg("A derivative cannot stand on the right side."),
    msg("Put its formula in its place, and start each equation on a new line."),
    broken="S' = -S\nR' = -S'",
    repaired="S' = -S\nR' = S",
)
BAD_FLOW = Entry(
    "E125",
    "A flow is malformed",
    msg("This flow is not understood."),
    msg("Write S -> I: rate. Leave out one end for a birth or a death."),
    broken="S -> I",
    repaired="S -> I: k S",
)
BAD_DISTRIBUTION = Entry(
    "E126",
    "A distribution is malformed",
    msg("This distribution is not understood."),
    msg(
        "Write uniform(low, high), normal(mean, sd), lognormal(mu, sigma), triangular(low, mode, high) or "
        "beta(a, b), with numbers."
    ),
    broken="S' = -k S\nk = 0.5\nk ~ uniform(0.4)",
    repaired="S' = -k S\nk = 0.5\nk ~ uniform(0.4, 0.7)",
)
BAD_TIME = Entry(
    "E127",
    "The time heading is malformed",
    msg("The length of time must be a positive number."),
    msg("Write time: 100, or time: 100 days."),
    broken="S' = -k S\nk = 0.5\ntime: -5",
    repaired="S' = -k S\nk = 0.5\ntime: 5 days",
)
BAD_ASSUMPTION = Entry(
    "E128",
    "A range is malformed",
    msg("A range must be an inequality among parameters."),
    msg("Write one such as assume 0 < p < 1."),
    broken="S' = -k S\nk = 0.5\nassume k = 1",
    repaired="S' = -k S\nk = 0.5\nassume k < 1",
)
BAD_SETTING = Entry(
    "E129",
    "A setting is malformed",
    msg("'{text}' does not give a name a value."),
    msg("Write NAME=VALUE, as in beta=0.3 or S(0)=990."),
    broken="S' = -k S\nk = 0.5\nscenario fast: k",
    repaired="S' = -k S\nk = 0.5\nscenario fast: k = 1",
)
NOT_A_VALUE = Entry(
    "E130",
    "A value is not a number",
    msg("'{text}' is not a number."),
    msg("Give a finite number, such as 0.3, 1/14 or 2e-5."),
    broken="S' = -k S\nk = 0.5\nscenario fast: k = S",
    repaired="S' = -k S\nk = 0.5\nscenario fast: k = 1",
)
BAD_CLAIM = Entry(
    "E131",
    "A claim is not understood",
    msg("This claim is not understood."),
    msg(
        "Write one statement, such as 'R0 = β/γ', 'S at endemic = γ/β' or 'endemic is stable if R0 > 1'. The "
        "equilibria are disease-free, endemic and NAME-only."
    ),
    broken="S' = -k S\nk = 0.5\nclaim: endemic is nice",
    repaired="S' = -k S\nk = 0.5\nclaim: endemic is stable",
)
COORDINATE_COUNT = Entry(
    "E132",
    "An equilibrium has the wrong number of coordinates",
    msg("This point has {given} coordinates, but the compartments are {names}."),
    msg("Give one value for each, in the order of the equations."),
    broken="S' = -k S\nk = 0.5\nclaim: disease-free = (0, 0)",
    repaired="S' = -k S\nk = 0.5\nclaim: disease-free = (0)",
)
TOO_LARGE = Entry(
    "E133",
    "A limit is passed",
    msg("{what} is above the limit of {limit}."),
    msg("Check for a slip, or simplify the input. The limits are listed in docs/formats.md."),
    broken="S' = -k S\nk = 0.5\nS(0) = 9^9^9",
    repaired="S' = -k S\nk = 0.5\nS(0) = 9^9",
)
REPEATED_SIGN = Entry(
    "N134",
    "A sign is repeated across a line break",
    msg("The '{sign}' that ends one line and starts the next is counted once."),
    msg("If two are meant, put them on one line."),
    broken="S' = 1 -\n- S",
    repaired="S' = 1\n- S",
)
LOST_EXPONENT = Entry(
    "E135",
    "An exponent may have been lost in copying",
    msg("'{text}' looks like a power of ten whose exponent is no longer raised."),
    msg("Write it as 2.5e6 or 2.5×10^6, or write * if it is a plain product."),
    broken="S' = -k S\nk = 0.5\nS(0) = 2.5 × 106",
    repaired="S' = -k S\nk = 0.5\nS(0) = 2.5 × 10^6",
)
CHAIN_DIFFERS = Entry(
    "W136",
    "The sides of a chain of equalities differ",
    msg("This is not equal to the first formula of its chain, which is the one that is used."),
    msg("Check both for a misprint."),
    broken="S' = -k S - S = -(k - 1) S\nk = 0.5",
    repaired="S' = -k S - S = -(k + 1) S\nk = 0.5",
)
