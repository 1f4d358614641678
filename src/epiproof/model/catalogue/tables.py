"""Codes 35x to 39x: tables."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

BAD_TABLE = Entry(
    "E350",
    "A table is damaged",
    msg("The table cannot be read: {reason}"),
    msg("Open it in a spreadsheet program and save it as CSV or xlsx."),
)
EMPTY_TABLE = Entry(
    "E351",
    "A table is empty",
    msg("The table has no rows with numbers."),
    msg("Check that it is the right file, and that the numbers are on its first sheet."),
)
ROW_TOO_LONG = Entry(
    "E352",
    "A row is longer than the header",
    msg("This row has more cells than the header."),
    msg("If a cell holds a comma, put it in double quotes or separate the cells with semicolons."),
)
ROW_LEFT_OUT = Entry(
    "N353",
    "A closing row is left out",
    msg("This row is taken for a total or a note, and is left out."),
    msg("Rename it if it is data."),
)
SHEET_CHOSEN = Entry(
    "N354",
    "A workbook has several sheets",
    msg("The workbook has several sheets; '{name}' is read."),
    msg("To use another, move it to the front."),
)
NO_SUCH_COLUMN = Entry(
    "E355",
    "A column is missing",
    msg("The table has no column '{name}'."),
    msg("Its first row must name the columns. The names found are: {names}"),
)
COLUMN_TWICE = Entry(
    "E356",
    "Two columns have one name",
    msg("More than one column is named '{name}'."),
    msg("Rename one of them."),
)
BAD_CELL = Entry(
    "E357",
    "A cell is not a number",
    msg("'{text}' is not a number."),
    msg("Leave only the number and its unit in the cell. If a spreadsheet turned 1/14 into a date, type =1/14."),
)
RANGE_IN_CELL = Entry(
    "E358",
    "A cell holds a range",
    msg("'{text}' is a range, where one number is needed."),
    msg("Choose one value. A range is written in the model: β ~ uniform(0.1, 0.5)."),
)
BAD_DATE = Entry(
    "E359",
    "A cell is not a date",
    msg("'{text}' is not a date, or is not written like the dates around it."),
    msg("Write dates as 2020-04-03 or 3 April 2020."),
)
AMBIGUOUS_DATE = Entry(
    "E360",
    "A date can be read in two ways",
    msg("In '{text}', either number could be the month, and no other row settles it."),
    msg("Write dates as 2020-04-03 or 3 April 2020."),
)
NOT_A_VALUE_TABLE = Entry(
    "E361",
    "A table has no symbols or no values",
    msg("A column of symbols and a column of values were not both found."),
    msg("Head them 'parameter' and 'value', with one parameter a row."),
)
SEVERAL_VALUES = Entry(
    "E362",
    "A table has several columns of values",
    msg("The values could be in any of these columns: {names}."),
    msg("Head just one of them 'value'."),
)
BAD_SYMBOL = Entry(
    "E363",
    "A value has no symbol",
    msg("'{text}' is not a symbol, but its row has a value."),
    msg("Write the name as the model does, such as beta_1 or S(0)."),
)
NOTHING_MATCHES = Entry(
    "E364",
    "A table belongs to another model",
    msg("No row of the table names a parameter or an initial value of this model."),
    msg("The parameters are {names}."),
)
UNUSED_ROW = Entry(
    "W365",
    "A row is not used",
    msg("'{name}' is not a parameter or an initial value of the model, so its value is not used."),
    msg("Check its spelling and its capitals, or remove the row."),
)
NO_VALUE = Entry(
    "W366",
    "A row has no value",
    msg("The table gives no value for '{name}'."),
    msg("Fill the cell. Until then the model's own value is used, if it has one."),
)
MIXED_UNITS = Entry(
    "W367",
    "Units of time are mixed",
    msg("'{name}' is measured in {unit}, but the rest in {other}. Nothing is converted."),
    msg("Give every rate in the same unit of time."),
)
