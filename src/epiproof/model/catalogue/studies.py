"""Codes 62x to 66x: sweeps, uncertainty and stochastic runs."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NOTHING_VARIES = Entry(
    "E620",
    "Nothing is uncertain",
    msg("No parameter has a distribution, so there is nothing to vary."),
    msg("Add a line such as 'β ~ uniform(0.4, 0.7)', or vary every value with --vary 20%."),
)
BAD_DISTRIBUTION = Entry(
    "E621",
    "A distribution is not possible",
    msg("'{text}' is not a distribution that {name} can have."),
    msg(
        "Use 20%, LOW:HIGH, uniform(low, high), normal(mean, sd), lognormal(mean of log, sd of log), "
        "triangular(low, mode, high) or beta(a, b), within the range of the parameter."
    ),
)
BAD_GRID = Entry(
    "E622",
    "The values of a sweep are not understood",
    msg("'{text}' does not give values to sweep over."),
    msg("Write NAME=LOW:HIGH, NAME=LOW:HIGH:COUNT, NAME=LOW:HIGH:COUNT:log or NAME=0.1,0.2,0.5, once for each name."),
)
NOT_MEASURABLE = Entry(
    "E623",
    "A measure needs infected compartments or R0",
    msg("'{text}' cannot be measured: the model has no disease-free equilibrium or no infected compartments."),
    msg("Measure a compartment instead, as in peak({name}) or final({name})."),
)
NEVER_RESTS = Entry(
    "E624",
    "A model that depends on time has no endemic level",
    msg("'{text}' needs an equilibrium, but the rates depend on time or on events."),
    msg("Use final(…) with a late --until."),
)
ALL_FAILED = Entry(
    "E625",
    "Every run failed",
    msg("No run gave a value for any measure."),
    msg("Run 'epiproof simulate' on the model to see why."),
)
CLUSTER_FAILED = Entry(
    "E626",
    "The cluster cannot run the study",
    msg("The Dask scheduler at {address} could not run the study: {reason}"),
    msg("Check that it is running and has workers with this version of epiproof. Finished chunks are kept."),
)
BAD_CHOICE = Entry(
    "E627",
    "A method is unknown",
    msg("There is no method '{name}'."),
    msg("Choose one of {names}."),
)
NO_SUCH_DISEASE = Entry(
    "E628",
    "A measure names a disease that the model does not have",
    msg("The model has no disease '{name}' to measure."),
    msg("Choose one of {names}."),
)
NO_SUCH_FIGURE = Entry(
    "E629",
    "A study has no such figure",
    msg("This study has no figure '{name}': none of its measures follows the solution in time."),
    msg("Choose one of {names}."),
)
SOME_FAILED = Entry(
    "W630",
    "Some runs failed",
    msg("{count} of {total} runs gave no value for {measure}, the first at {values}. No summary of it includes them."),
    msg("Simulate at those values to see why. Such a run blows up, is undefined, or comes to no rest."),
)
SOME_NEGATIVE = Entry(
    "W631",
    "Compartments go negative in some runs",
    msg("In {count} of {total} runs a compartment goes below zero. These runs are included as computed."),
    msg("Run 'epiproof analyze' to find the term that takes from an empty compartment."),
)
OUT_OF_RANGE = Entry(
    "W632",
    "Some runs break an assumption",
    msg("{count} of {total} runs have values outside the ranges that the model assumes. They are included."),
    msg("Narrow what is varied, or change the 'assume' lines."),
)
TRUNCATED = Entry(
    "N633",
    "A distribution is cut to the parameter's range",
    msg("{share}% of the distribution of {name} lies outside its range, and is cut off."),
)
NOT_COMPILED = Entry(
    "N634",
    "The runs are not compiled",
    msg("Every run goes to LSODA, which is slower: the model has events or is very large, or compiling failed here."),
)
RESUMED = Entry(
    "N635",
    "A study was resumed",
    msg("{count} of {total} chunks were taken from an interrupted run of the same study."),
)
FIRST_RUNS_ONLY = Entry(
    "N636",
    "A table holds the first runs only",
    msg("The table holds the first {count} runs. The summaries are of all {total}."),
)
BAD_ADDRESS = Entry(
    "E637",
    "A scheduler's address is not understood",
    msg("'{address}' is not the address of a Dask scheduler."),
    msg("Copy it as the scheduler prints it, as in tcp://127.0.0.1:8786."),
)
NEEDS_POPULATION = Entry(
    "E650",
    "A model in proportions needs a population size",
    msg("The initial values are proportions, but a stochastic run counts individuals."),
    msg("Say how many individuals 1 stands for, as in --population 10000."),
)
NOBODY_INFECTED = Entry(
    "E651",
    "The infected round to nobody",
    msg("In whole individuals, nobody is infected at the start."),
    msg("Use a larger --population, or larger initial values."),
)
TOO_MANY_EVENTS = Entry(
    "E652",
    "An exact stochastic run is too long",
    msg("An exact run would take about {count} events."),
    msg("Use --method tau, or a smaller population, or an earlier end."),
)
HAS_EVENTS = Entry(
    "E653",
    "A model with events has no Markov chain",
    msg("Events cannot be part of a stochastic run."),
    msg("Write the change into a rate instead, as in β = if(t < 50, 0.5, 0.2)."),
)
CANNOT_COMPILE = Entry(
    "E654",
    "Stochastic runs cannot be compiled",
    msg("Stochastic runs need machine code, which could not be made here: {reason}"),
    msg("Reinstall llvmlite, and check that security software lets Python run compiled code."),
)
ONLY_STOCHASTIC = Entry(
    "E655",
    "An option needs --stochastic",
    msg("{option} has a meaning only for stochastic runs."),
    msg("Add --stochastic, or leave it out."),
)
CHAINS_FAILED = Entry(
    "W660",
    "Some stochastic runs failed",
    msg("{count} of {total} runs met an undefined rate or grew without bound. No summary includes them."),
    msg("Look for a division by a compartment that can be empty."),
)
ROUNDED = Entry(
    "N661",
    "Initial values are rounded",
    msg("The initial values of {names} are rounded to whole individuals."),
)
BRANCHING_DIFFERS = Entry(
    "N662",
    "The branching process is only a rough guide",
    msg(
        "The branching process assumes a few cases in a steady disease-free population. This model starts far from "
        "that, or its rates change with time, so trust the simulation where the two differ."
    ),
)
