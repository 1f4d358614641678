"""Codes 60x and 61x: solving the equations in time."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NO_VALUE = Entry(
    "E601",
    "A name has no value to compute with",
    msg("'{name}' has no value, so nothing can be computed from it."),
    msg("Give it one in the model, or with --set {name}=0.5."),
)
NO_INITIAL_STATE = Entry(
    "E602",
    "A simulation has nowhere to start",
    msg("The model gives no initial values, so a simulation has nowhere to start."),
    msg("Add lines such as {name}(0) = 990. A compartment without one starts at 0."),
)
BAD_SETTING = Entry(
    "E603",
    "A setting is out of range",
    msg("'{name}' cannot be {value}."),
    msg("Give a number from {low} to {high}."),
)
UNKNOWN_FUNCTION = Entry(
    "E604",
    "A function cannot be computed",
    msg("The function '{name}' cannot be computed numerically."),
    msg("Write it with elementary functions."),
)
BLOW_UP = Entry(
    "E605",
    "The solution grows without bound",
    msg("{name} grows without bound: it is {value} at t = {time}."),
    msg("Check the signs in its equation, or simulate to an earlier time."),
)
UNDEFINED_RATE = Entry(
    "E606",
    "A rate is undefined",
    msg("The equation or the initial value of {name} is undefined at t = {time}."),
    msg("Look for a division by zero, or a root or logarithm of a negative number. if(N > 0, I/N, 0) avoids 0/0."),
)
STALLED = Entry(
    "E607",
    "The solver cannot go on",
    msg("The solver cannot get past t = {time}: the solution changes or switches too fast to follow."),
    msg("Look for a denominator that nears zero, or a very fast oscillation, or simulate to an earlier time."),
)
TOO_MANY_SWITCHES = Entry(
    "E608",
    "The rates switch too often",
    msg("The rates switch or oscillate more than {count} times before t = {time}."),
    msg("Simulate to an earlier time, or replace the fast variation by its average."),
)
GOES_NEGATIVE = Entry(
    "W610",
    "A compartment goes negative in a simulation",
    msg("{name} turns negative at t = {time} and falls to {value}. The values are shown as computed."),
    msg("A term takes from {name} even when it is empty. Make that term proportional to {name}, or limit it with min."),
)
UNDERFLOW = Entry(
    "N611",
    "A compartment falls below the range of the computer's numbers",
    msg("{name} falls below {value} at t = {time} and is taken as 0 from there, so it cannot return by itself."),
)
SLIDING = Entry(
    "N612",
    "The solution stays on a threshold",
    msg(
        "From t = {time} the solution stays on the threshold of a condition, which would switch on and off endlessly. "
        "The two sides are mixed in the proportion that keeps it there."
    ),
)
DEFAULT_HORIZON = Entry(
    "N613",
    "No end time is given",
    msg("No end time is given, so the simulation runs to t = {time}."),
    msg("Choose one with --until, or with a line such as 'time: 365 days'."),
)
