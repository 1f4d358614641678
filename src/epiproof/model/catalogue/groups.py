"""Codes 70x to 72x: splitting a model into groups."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

_SIS = "S' = -β S I + γ I\nI' = β S I - γ I\nβ = 0.3\nγ = 0.1\n"
_TWO = f"{_SIS}groups: child, adult\n"
_MIXED = f"{_TWO}contacts: 3, 1; 1, 2\n"

NO_GROUPS = Entry(
    "E701",
    "The groups are not named",
    msg("This line is about groups, but the model names none."),
    msg("Add a line such as 'groups: child, adult'."),
    f"{_SIS}contacts: 3, 1; 1, 2\n",
    _MIXED,
)
BAD_GROUPS = Entry(
    "E702",
    "The list of groups is not understood",
    msg("There must be at least two groups, each with a name of its own."),
    msg("Write 'groups: child, adult', 'groups: 0-14, 15+' or 'groups: 3'."),
    f"{_SIS}groups: child adult\n",
    _TWO,
)
BANDS_APART = Entry(
    "E703",
    "Age bands do not follow each other",
    msg("These age bands overlap, leave a gap or are out of order."),
    msg("Start each where the one before it ends, as in 0-4, 5-14, 15+."),
    f"{_SIS}groups: 0-4, 15+\n",
    f"{_SIS}groups: 0-14, 15+\n",
)
NO_SUCH_GROUP = Entry(
    "E704",
    "A group is unknown",
    msg("'{name}' is not one of the groups."),
    msg("They are {names}."),
    f"{_TWO}contacts of child: 3, 1\ncontacts of adults: 1, 2\n",
    f"{_TWO}contacts of child: 3, 1\ncontacts of adult: 1, 2\n",
)
WRONG_COUNT = Entry(
    "E705",
    "A list has the wrong length",
    msg("This list has {given} values, but {wanted} are needed."),
    msg("Put a comma and a space between values. Ageing takes one rate for each group but the last."),
    f"{_TWO}γ by group: 0.1, 0.2, 0.3\n",
    f"{_TWO}γ by group: 0.1, 0.2\n",
)
NOT_SQUARE = Entry(
    "E706",
    "A matrix is not square",
    msg("This matrix must have {wanted} rows of {wanted} numbers."),
    msg("In the model, put ';' between the rows, as in 3, 1; 1, 2. A table may have one first column of labels."),
    f"{_TWO}contacts: 3, 1, 1, 2\n",
    _MIXED,
)
MISSING_ROW = Entry(
    "E707",
    "A group's contacts are missing",
    msg("The contacts of the group '{name}' are not given."),
    msg("Add a line that begins 'contacts of {name}:'."),
    f"{_TWO}contacts of child: 3, 1\n",
    f"{_TWO}contacts of child: 3, 1\ncontacts of adult: 1, 2\n",
)
BAD_ENTRY = Entry(
    "E708",
    "A group's value is negative or missing",
    msg("'{text}' cannot stand here: every entry must be given, and none may be negative."),
    msg("Write 0 where there is nothing."),
    f"{_TWO}contacts: 3, -1; 1, 2\n",
    _MIXED,
)
EMPTY_GROUP = Entry(
    "E709",
    "A group has no population",
    msg("The population of '{name}' is not a positive number."),
    msg("Give each group a number of people or a share, or leave the group out."),
    f"{_TWO}populations: 0, 70\n",
    f"{_TWO}populations: 30, 70\n",
)
NO_TABLES_HERE = Entry(
    "E710",
    "A model given as text cannot read tables",
    msg("The table '{name}' cannot be read, because this model was not opened from a folder."),
    msg("Write the numbers into the model, or run the command on the model's file."),
)
NO_SUCH_TABLE = Entry(
    "E711",
    "A table of the groups is not found",
    msg("There is no table '{name}' in the folder of the model."),
    msg("Put the table beside the model's file, or give its path from there."),
)
WHICH_COLUMN = Entry(
    "E712",
    "A table has no column for a group's value",
    msg("The table has several columns, and none is named '{name}'."),
    msg("Its columns are {names}. Give that name to the one that is meant."),
)
ROWS_DIFFER = Entry(
    "E713",
    "A table's rows are not the groups",
    msg("The rows of the table ({rows}) do not match the groups ({groups})."),
    msg("Label each row with a group's name, or give the groups their ages, as in 'groups: child 0-14, adult 15+'."),
)
BAND_CUT = Entry(
    "E714",
    "An age band lies in no one group",
    msg("The table's band {band} does not lie within one of the groups."),
    msg("Let the groups cover all ages and begin where a band of the table begins."),
)
BAD_MOVEMENT = Entry(
    "E715",
    "A movement is not understood",
    msg("This movement is not understood."),
    msg("Write 'movement from city to village: 0.01' or 'movement of S, R from city to village: 0.01'."),
    f"{_SIS}groups: city, village\nmovement city village: 0.01\n",
    f"{_SIS}groups: city, village\nmovement from city to village: 0.01\n",
)
MOVED_TWICE = Entry(
    "E716",
    "A movement is given twice",
    msg("An earlier line already gives this movement."),
    msg("Give one rate for each compartment and pair of places."),
    f"{_SIS}groups: city, village\nmovement: 0.01\nmovement of I: 0.001\n",
    f"{_SIS}groups: city, village\nmovement of S: 0.01\nmovement of I: 0.001\n",
)
NOT_ONE_VALUE = Entry(
    "E717",
    "A value differs by group where one is needed",
    msg("{name} differs from group to group, but is used where one value is needed for all."),
    msg("Use numbers, or parameters that the groups share."),
    f"{_TWO}γ by group: 0.1, 0.2\nβ by group: 3 γ, 2 γ\n",
    f"{_TWO}γ by group: 0.1, 0.2\nβ by group: 0.3, 0.4\n",
)
ALL_SHARED = Entry(
    "E718",
    "Nothing is left to split",
    msg("Every compartment is shared, so nothing is left to split."),
    msg("List only what all groups have in common, such as a water source."),
    f"{_TWO}shared: S, I\n",
    _TWO,
)
NOT_RECIPROCAL = Entry(
    "W719",
    "The contacts are far from reciprocal",
    msg(
        "With these populations, {percent}% of the contacts between groups are not reported by the other side. "
        "'{one}' and '{other}' differ most."
    ),
    msg("A row is the group that makes the contacts. Check that, or add 'contacts: made reciprocal'."),
    f"{_TWO}populations: 20, 80\ncontacts: 3, 1; 4, 2\n",
    f"{_TWO}populations: 20, 80\ncontacts: 3, 4; 1, 2\n",
)
NO_CONTACT = Entry(
    "W720",
    "No term joins the groups",
    msg("No term was found in which one compartment infects another, so the groups do not infect each other directly."),
    msg(
        "Write transmission as a product, such as β S I. If the groups are meant to be apart, add 'contacts: separate'."
    ),
)
NO_BIRTHS = Entry(
    "W721",
    "No births were found",
    msg("No term was recognised as births, so nothing refills the first group."),
    msg("Name the terms, as in 'births: Λ', or write 'births: none'."),
    f"{_TWO}ageing: 1/15\n",
    f"{_TWO}ageing: 1/15\nbirths: none\n",
)
SPREAD_EVENLY = Entry(
    "W722",
    "The populations are coarser than a table",
    msg("The populations are not known for every band of this table, so all ages in a band count alike."),
    msg("For exact values, give the populations in a table with the same bands."),
)
BY_POSITION = Entry(
    "N723",
    "A table's rows are taken in order",
    msg("The labels of this table are not the names of the groups, so its rows are taken in order."),
)
SHARES_ONLY = Entry(
    "N724",
    "The populations give shares only",
    msg("The populations give only each group's share: they add up to {total}, and the initial values to {start}."),
    msg("To model that many people, change the initial values and the births."),
)
CONTACT_TERMS = Entry(
    "N725",
    "Which terms follow the contact matrix",
    msg("Transmission between the groups follows the contact matrix in {terms}."),
)
RANDOM_MIXING = Entry(
    "N726",
    "The groups mix at random",
    msg("The groups mix at random in {terms}."),
)
BIRTH_TERMS = Entry(
    "N727",
    "Which terms are births",
    msg("Taken as births, which all enter the group '{group}': {terms}."),
)
