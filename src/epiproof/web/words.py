"""The page's own words, by the keys that its scripts use."""

from epiproof.text.messages import Language, msg, translations

_WORDS = {
    "new": msg("New"),
    "open": msg("Open…"),
    "openHint": msg("A model file (.epi, LaTeX, Markdown, SBML, XPPAUT, Maple, MATLAB) or a table of values"),
    "examples": msg("Examples"),
    "download": msg("Download"),
    "language": msg("Language"),
    "model": msg("Model"),
    "analysis": msg("Analysis"),
    "letters": msg("Greek letters"),
    "modelText": msg("The text of the model"),
    "placeholder": msg(
        "Paste or type your equations here:\n\ndS/dt = Λ − β S I − μ S\ndI/dt = β S I − (γ + μ) I\ndR/dt = γ I − μ R"
    ),
    "readAs": msg("Read as"),
    "automatic": msg("automatic"),
    "system": msg("System number"),
    "valuesFrom": msg("Values from {name}"),
    "syntax": msg("How to write a model"),
    "close": msg("Close"),
    "helpEquation": msg("Equations"),
    "helpFlow": msg("Or flows"),
    "helpValue": msg("Values"),
    "helpDefinition": msg("Definitions"),
    "helpRange": msg("Ranges"),
    "helpHeading": msg("Title and time"),
    "helpOthers": msg(
        "One statement a line, in any order; # starts a comment. Equations copied from a PDF or from LaTeX are "
        "read too."
    ),
    "welcome": msg("From equations to proofs"),
    "welcomeText": msg(
        "Paste a compartmental model into the editor. Its reproduction number, equilibria and stability appear "
        "here, and the theorems follow as they are proved. Nothing leaves this computer."
    ),
    "tryOne": msg("Or start from an example"),
    "scenario": msg("Scenario"),
    "base": msg("base"),
    "overview": msg("Overview"),
    "working": msg("Working"),
    "theorems": msg("Theorems"),
    "claims": msg("Claims"),
    "plots": msg("Plots"),
    "fit": msg("Fit to data"),
    "error": msg("error"),
    "warning": msg("warning"),
    "note": msg("note"),
    "line": msg("line {line}"),
    "reading": msg("Reading the model…"),
    "stale": msg("The model has an error. The message is under the editor."),
    "unfinished": msg("The analysis did not finish. The reason is under the editor."),
    "retry": msg("Try again"),
    "offline": msg("The workbench does not answer. Start 'epiproof serve' again; your text is kept in this browser."),
    "tooLarge": msg("The page takes files of at most {megabytes} MB. The epiproof command reads larger ones."),
    "unreadable": msg("The browser could not read {name}."),
    "unsaved": msg("This browser cannot keep your work. Download the text before you close the page."),
    "replaced": msg("Your text was replaced."),
    "undo": msg("Undo"),
    "missing": msg("Values to fill in"),
    "missingHint": msg(
        "The text does not give these. The formulas and theorems do not need them; numbers, sliders and plots do."
    ),
    "above": msg("above 1"),
    "below": msg("below 1"),
    "at": msg("at the threshold"),
    "parameters": msg("Try other values"),
    "reset": msg("Reset"),
    "course": msg("Course in time"),
    "log": msg("log scale"),
    "infected": msg("Infected"),
    "others": msg("Others"),
    "toggle": msg("Show or hide this curve"),
    "omitted": msg("and {count} not drawn"),
    "time": msg("time"),
    "timeIn": msg("time ({unit})"),
    "asRead": msg("The model as it was read"),
    "equilibria": msg("Equilibria"),
    "diagram": msg("Compartment diagram"),
    "ownValues": msg("The numbers here are at the model's own values, not at those of the sliders."),
    "theoremsHint": msg(
        "Each statement is about all parameter values in range. Open one to read its proof or its counterexample."
    ),
    "claimsHint": msg(
        "To check what a paper states, add each statement to the model as a line that starts with 'claim:'."
    ),
    "waiting": msg("Waiting to start…"),
    "proved": msg("proved"),
    "false": msg("false"),
    "holds": msg("holds"),
    "fails": msg("fails"),
    "undecided": msg("not decided"),
    "figure": msg("Figure"),
    "vary": msg("Parameter"),
    "against": msg("Second parameter"),
    "drawing": msg("Drawing…"),
    "plot-series": msg("Time series"),
    "plot-scenarios": msg("Scenarios side by side"),
    "plot-vary": msg("One parameter at several values"),
    "plot-phase": msg("Phase portrait"),
    "plot-bifurcation": msg("Bifurcation diagram"),
    "plot-sensitivity": msg("Sensitivity indices"),
    "plot-r0-map": msg("Map of R0"),
    "plot-stability-map": msg("Map of stability"),
    "plot-diagram": msg("Compartment diagram"),
    "data": msg("Case counts"),
    "dataHint": msg(
        "A CSV or Excel table with a column of dates or times, and a named column for each thing that was counted."
    ),
    "chooseTable": msg("Choose a table…"),
    "rows": msg("{name}, {count} rows"),
    "observe": msg("What does each column measure?"),
    "observeHint": msg(
        "I is the number now in I, incidence(I) the new cases since the last row, and cumulative(I) all cases so "
        "far. Write rho*incidence(I) if only a share is reported."
    ),
    "unused": msg("not used"),
    "estimate": msg("What is to be estimated?"),
    "shares": msg("Reporting shares"),
    "timeColumn": msg("Column of times"),
    "likelihood": msg("Scatter of the data"),
    "normal": msg("normal (least squares)"),
    "poisson": msg("Poisson"),
    "negbin": msg("negative binomial"),
    "fitNow": msg("Fit the model"),
    "fitting": msg("Searching for the best values and their intervals…"),
    "stop": msg("Stop"),
    "adopt": msg("Use these values"),
    "preparing": msg("Preparing the file…"),
    "chapter": msg("Thesis chapter"),
    "chapterHint": msg("The whole analysis, with proofs and figures, at the sliders' values."),
    "review": msg("Referee's report"),
    "reviewHint": msg("The verdict on each claim, and the likely misprints."),
    "converted": msg("The model for another program"),
    "convertedHint": msg("Written anew, with the values that you filled in or moved."),
    "typed": msg("Your text"),
    "typedHint": msg("Exactly as it stands in the editor."),
    "saveText": msg("Save as a file"),
}


def in_language(language: Language) -> dict[str, str]:
    """With their fields still open: the page fills them."""
    return {key: translations(language).get(word.template, word.template) for key, word in _WORDS.items()}
