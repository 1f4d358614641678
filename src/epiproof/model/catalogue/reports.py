"""Codes 80x to 84x: reports, figures, sensitivity and bifurcation diagrams."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

CONVERTER_FAILED = Entry(
    "E801",
    "The Word file cannot be made",
    msg("pandoc could not make the Word file: {problem}"),
    msg("Reinstall the package pypandoc-binary, or write the report as .html, .pdf or .tex."),
)
CANNOT_VARY = Entry(
    "E810",
    "Only a parameter can be varied",
    msg("{name} is not a parameter with a value, so it cannot be varied."),
    msg("Choose one of {names}."),
)
NOTHING_TO_VARY = Entry(
    "E811",
    "The model has no parameter to vary",
    msg("The model has no parameter to vary."),
    msg("Give a rate a name, as in beta = 0.3, and use that name in the equations."),
)
BAD_RANGE = Entry(
    "E812",
    "The values to vary are not understood",
    msg("'{text}' does not give values to vary."),
    msg("Write a name, as in beta; a range from low to high, as in beta=0..2; or a list, as in beta=0.1,0.2,0.4."),
)
NO_BRANCH = Entry(
    "E813",
    "There is no branch of equilibria to draw",
    msg("No isolated equilibrium was found for {name} between {low} and {high}, so there is no branch to draw."),
    msg("A model without births or waning has a continuum of equilibria; plot its time series instead."),
)
BRANCH_LOST = Entry(
    "N814",
    "A branch could not be followed to its end",
    msg("A branch could not be followed over the whole range of {name}, so the diagram may lack a part of it."),
    msg("A narrower range may help. A rate with a corner, such as min or if, can end a branch."),
)
NO_R0_TO_MAP = Entry(
    "E815",
    "There is no reproduction number to draw",
    msg("This figure needs a basic reproduction number with a value, and the model has none."),
    msg("Run 'epiproof analyze' to see why."),
)
TOO_MANY_TO_VARY = Entry(
    "N816",
    "The sensitivity of R0 was left out",
    msg("R0 has no formula here, and the model is too large to compute it anew for each parameter."),
    msg("Use 'epiproof sweep' for the parameters that matter to you."),
)
NEEDS_TWO = Entry(
    "E817",
    "A figure needs two different names",
    msg("This figure needs two different names: parameters for a map, or compartments for a phase portrait."),
    msg("Name them, as in '--vary beta --vary gamma' or '--show S,I'."),
)
NO_SCENARIOS = Entry(
    "E818",
    "The model has no scenarios",
    msg("The model has no scenarios to compare."),
    msg("Add a line such as 'scenario fast: beta = 0.6', or plot 'vary' instead."),
)
NO_INDICES = Entry(
    "E819",
    "There are no sensitivity indices to draw",
    msg("The model has neither a positive reproduction number nor an endemic equilibrium, so it has no indices."),
    msg("Run 'epiproof analyze' to see why."),
)
UNKNOWN_FIGURE = Entry(
    "E820",
    "The figure is unknown",
    msg("There is no figure called '{kind}'."),
    msg("Choose one of {names}."),
)
UNUSED_SETTING = Entry(
    "E821",
    "An option does not fit the figure",
    msg("The figure '{kind}' cannot use '{name}' as it is given."),
    msg("'vary' and 'bifurcation' vary one parameter, and the maps two; only simulations take 'until' and 'log'."),
)
DIAGRAM_TOO_LARGE = Entry(
    "E822",
    "The diagram would not be legible",
    msg("A diagram of {count} compartments would not be legible; the most is {most}."),
    msg("Draw the model without its groups."),
)
