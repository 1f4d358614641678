"""Codes 73x to 76x: fitting a model to a table."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NOTHING_ASKED = Entry(
    "E730",
    "A fit needs observations and unknowns",
    msg("A fit needs to know what the table measures and what to estimate."),
    msg("Give both, as in --observe in_bed=I --estimate beta,gamma."),
)
BAD_OBSERVATION = Entry(
    "E731",
    "An observation is not understood",
    msg("'{text}' does not say what one more column measures."),
    msg('Name each column once, as COLUMN=FORMULA: --observe in_bed=I or --observe "cases=incidence(S -> I)".'),
)
NO_SUCH_FLOW = Entry(
    "E732",
    "The model has no such flow",
    msg("The model has no flow that matches '{text}'."),
    msg("Its flows are {flows}. You can also write the rate itself, as in β S I."),
)
BAD_BOUNDS = Entry(
    "E733",
    "A range is not understood",
    msg("'{text}' is not a range."),
    msg("Write NAME=LOW:HIGH with the lower end first, as in p=0:0.9."),
)
BOUND_NOT_ESTIMATED = Entry(
    "E734",
    "A range is given for what is not estimated",
    msg("A range is given for '{name}', which is not estimated."),
    msg("Add it to --estimate, or leave the range out."),
)
BAD_CHOICE = Entry(
    "E735",
    "An option of a fit has an unknown value",
    msg("'{value}' is not a possible choice here."),
    msg("Choose one of {choices}."),
)
NO_HEADER = Entry(
    "E736",
    "The table's columns have no names",
    msg("The table's columns have no names."),
    msg("Add a first row such as: date,cases"),
)
NO_TIME_COLUMN = Entry(
    "E737",
    "The table has no column of times",
    msg("No column of the table holds dates, or times that run one way."),
    msg("Its columns are {names}. Name the column of times with --time."),
)
ROW_WITHOUT_TIME = Entry(
    "E738",
    "A row has no time",
    msg("This row has an observation, but nothing in the column '{column}'."),
    msg("Fill in its time. If it is a total, remove the row."),
)
ONE_TIME = Entry(
    "E739",
    "The table covers no time",
    msg("The column '{column}' holds no time after time 0."),
    msg("Give observations at later times, or an earlier time 0 with --origin."),
)
NO_INTERVAL = Entry(
    "E740",
    "The reporting interval is unknown",
    msg("One row does not show how long a reporting interval is."),
    msg("Give at least two rows."),
)
BAD_ORIGIN = Entry(
    "E741",
    "Time 0 is not understood",
    msg("'{text}' is not a time of the kind that the table holds."),
    msg("Write it like the table's times, as in --origin {example}."),
)
BEFORE_ORIGIN = Entry(
    "E742",
    "A row lies before time 0",
    msg("This row reaches back before time 0, where the model begins."),
    msg("Give an earlier time 0 with --origin, or remove the early rows."),
)
EMPTY_COLUMN = Entry(
    "E743",
    "An observed column is empty",
    msg("The column '{column}' holds no numbers."),
    msg("Observe another column."),
)
NEGATIVE_COUNT = Entry(
    "E744",
    "A count is negative",
    msg("A count cannot be {value}."),
    msg("Correct the cell or leave it empty, or use --likelihood normal."),
)
TOO_FEW = Entry(
    "E745",
    "There are too few observations",
    msg("{observations} observations are too few for {unknowns} unknowns and the scatter about the model."),
    msg("Estimate fewer unknowns, or give more rows."),
)
NO_SOLUTION = Entry(
    "E746",
    "No start of a fit can be solved",
    msg("The equations or the observed formulas could not be computed at any of the values that were tried."),
    msg("Check that 'epiproof simulate' works up to the table's last time, and look for a division by zero."),
)
REPEATED_TIME = Entry(
    "W747",
    "Rows share a time",
    msg("Several rows have this time. Each is taken as another observation of the same quantity."),
    msg("If they are parts of one count, such as districts, add them up first."),
)
MISSING_ROWS = Entry(
    "N748",
    "Reporting intervals are missing",
    msg("Rows seem to be missing, first before this one ({count} in all). They are taken as unknown, not as zero."),
)
UNEVEN_ROWS = Entry(
    "N749",
    "The reporting intervals are uneven",
    msg("The rows are unevenly spaced, so each is taken to count everything between it and the neighbouring row."),
)
NOT_WHOLE = Entry(
    "W750",
    "Counts are not whole numbers",
    msg("The column '{column}' holds fractions, but this likelihood is for counts: the intervals are unreliable."),
    msg("Give the counts themselves, or use --likelihood normal."),
)
NOT_CONVERGED = Entry(
    "W751",
    "A fit did not converge",
    msg("The search was still finding better values when it stopped. These are not the best estimates."),
    msg("Estimate fewer unknowns, narrow them with --bounds, or start from these values."),
)
LONE_OPTIMUM = Entry(
    "W752",
    "The best fit was found only once",
    msg("The best fit was reached only once in {starts} starts, so a better one may exist."),
    msg("Try --starts {more}, or narrow the search with --bounds."),
)
CONFOUNDED = Entry(
    "W753",
    "The data cannot tell unknowns apart",
    msg("The data cannot tell {names} apart: a change in one can be made up for by the others."),
    msg("Fix one of them from another source and leave it out of --estimate, or observe another series."),
)
UNDETERMINED = Entry(
    "W754",
    "The data do not determine an unknown",
    msg("The data do not determine {name}: very different values fit about equally well."),
    msg("Fix it from another source and leave it out of --estimate, or observe another series."),
)
AT_BOUND = Entry(
    "W755",
    "An estimate lies at the end of its range",
    msg("The estimate of {name} lies at {bound}, the end of its range: the data would take it further."),
    msg("Check the values that are not estimated, or widen the range with --bounds."),
)
BREAKS_ASSUMPTION = Entry(
    "W756",
    "The estimates break an assumption",
    msg("The estimates break the assumption {relation}."),
    msg("Keep them inside it with --bounds."),
)
IMPOSSIBLE_COUNT = Entry(
    "W757",
    "The model cannot produce a count",
    msg("'{formula}' is 0 at this row, so the model cannot produce this count. The AIC means nothing."),
    msg("Check the initial values, or put time 0 earlier with --origin."),
)
CUMULATIVE = Entry(
    "W758",
    "Cumulative counts give narrow intervals",
    msg("Each value of '{column}' repeats the errors of the earlier ones, so the intervals are too narrow."),
    msg("Where you can, fit the new cases of each interval with incidence(…)."),
)
NO_BETTER_THAN_FLAT = Entry(
    "W759",
    "The fit explains nothing",
    msg("The fitted curve follows '{column}' hardly better than a level line does."),
    msg("Check what the column measures, the unit of time, the initial values and the size of the population."),
)
RUNS = Entry(
    "W760",
    "The residuals come in runs",
    msg(
        "The residuals of '{column}' come in runs (correlation {correlation}): "
        "the model misses part of the pattern, and the intervals are too narrow."
    ),
    msg("Look at the plot of residuals, which -o fit.png writes."),
)
OVERDISPERSED = Entry(
    "W761",
    "The counts scatter more than Poisson counts",
    msg("The counts vary {ratio} times as much as Poisson counts would, so the intervals are too narrow."),
    msg("Use --likelihood negbin."),
)
UNEQUAL_NOISE = Entry(
    "W762",
    "The series scatter unequally",
    msg("The series scatter very unequally about the model, but are given one standard deviation."),
    msg("Use --separate-noise."),
)
RIVAL = Entry(
    "W763",
    "Two separate fits are about equally good",
    msg("A separate set of values fits about as well: {values}. The intervals span both."),
    msg("If you can rule one of them out, do so with --bounds."),
)
