"""Codes 77x and 78x: optimal control."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

_SIS = "S' = -(1 - u) β S I + γ I\nI' = (1 - u) β S I - γ I\nβ = 0.3\nγ = 0.1\n"

BAD_CONTROL = Entry(
    "E770",
    "A control is not understood",
    msg("A control must stand between two bounds that do not change in time."),
    msg("Write it as 'control: 0 <= u <= 0.9'."),
    f"{_SIS}u = 0\ncontrol: u\n",
    f"{_SIS}control: 0 <= u <= 0.9\n",
)
NO_PROBLEM = Entry(
    "E771",
    "Optimal control needs controls and a cost",
    msg("Optimal control needs at least one control and a cost."),
    msg(
        """Give --control u=0:0.9 --cost "I + 50 u^2", or the lines 'control: 0 <= u <= 0.9' and 'cost: I + 50 u^2'."""
    ),
)
NO_HORIZON = Entry(
    "E772",
    "Optimal control needs an end time",
    msg("The best controls depend on how long they are planned for, and no end time is given."),
    msg("Choose one with --until, or with a line such as 'time: 365 days'."),
)
EMPTY_RANGE = Entry(
    "E773",
    "A control's bounds leave no room",
    msg("The bounds of {name} must be two finite numbers, the lower one first."),
    msg("Write, for example, --control u=0:0.9 or 'control: 0 <= u <= 0.9'."),
)
IDLE_CONTROL = Entry(
    "E774",
    "A control is in no equation",
    msg("The control {name} stands in no equation, so it changes nothing."),
    msg("Write it into the model, as in 'S -> V: u S' or (1 - u) β S I."),
)
CONTROL_AT_END = Entry(
    "E775",
    "A control stands in an initial value or the final cost",
    msg("The control {name} varies in time, so it cannot stand in an initial value or in the final cost."),
    msg("Use another parameter there."),
)
HAS_EVENTS = Entry(
    "E776",
    "A model with events cannot be controlled",
    msg("Optimal control cannot follow an event, at which values jump."),
    msg("Write the change as a rate that depends on time, as in if(t < 50, a, b)."),
)
CANNOT_STEP = Entry(
    "E777",
    "The controlled model cannot be solved",
    msg("The equations and the cost could not be followed to the end time in {steps} steps."),
    msg("Check that 'epiproof simulate' works and that the cost is defined. With fast rates, shorten the time."),
)
NOT_CONVERGED = Entry(
    "W778",
    "Optimal control did not converge",
    msg(
        "The strategy with {names} did not converge. Its controls are the best that were found, not the optimal ones: "
        "the Hamiltonian promises another {percent}% of the objective."
    ),
    msg("Give each control a quadratic cost, bring the weights to like sizes, or shorten the time."),
)
GOES_NEGATIVE = Entry(
    "W779",
    "A compartment goes negative under control",
    msg("{name} turns negative under at least one strategy, whose result then means nothing."),
    msg("A term takes from {name} even when it is empty. Make that term proportional to {name}, or limit it with min."),
)
NO_CASES = Entry(
    "N780",
    "No cases are counted",
    msg("No new infections were found in the model, so the strategies are not compared by cases."),
    msg('Name the flow to count, as in --cases "S -> I".'),
)
BANG_BANG = Entry(
    "N781",
    "A control is bang-bang",
    msg("The problem is linear in {name}, so this control is bang-bang: it is always at one of its bounds."),
)
SINGULAR = Entry(
    "N782",
    "A control has a singular arc",
    msg(
        "The problem is linear in {name}, which leaves its bounds between t = {first} and t = {last}: a singular arc. "
        "There its values are numerical, and less accurate than the objective."
    ),
)
