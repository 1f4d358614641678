"""`epiproof fit`: estimates from a table of observations."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from epiproof.cli.model_options import add_model_options, chosen_model
from epiproof.cli.ranges import named_ranges
from epiproof.cli.saving import check_outputs, save
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.fitting import BAD_OBSERVATION
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg


def _configure(options: Options) -> None:
    add_model_options(options)
    options.add("table", metavar="TABLE", help=msg("the observations: a CSV, TSV or Excel table with named columns"))
    repeated = {"action": "append", "default": []}
    options.add(
        "--observe",
        metavar="COLUMN=FORMULA",
        help=msg('what a column measures: in_bed=I, "cases=rho*incidence(I)" or "deaths=cumulative(I ->)"; repeatable'),
        **repeated,
    )
    options.add(
        "--estimate",
        metavar="NAMES",
        help=msg('the parameters, initial values and reporting shares to estimate: "beta,I(0),rho"'),
        **repeated,
    )
    options.add(
        "--likelihood",
        choices=("normal", "poisson", "negbin"),
        default="normal",
        help=msg("how the data scatter about the model (default: normal, which is least squares)"),
    )
    options.add("--bounds", metavar="NAME=LOW:HIGH", help=msg("keep an estimate in a range; repeatable"), **repeated)
    options.add("--time", metavar="COLUMN", help=msg("the column of dates or times, if it is not found by itself"))
    options.add("--origin", metavar="DATE", help=msg("the date or time that is time 0 (default: the table's first)"))
    options.add(
        "--dated",
        choices=("start", "end"),
        help=msg("whether a row of incidence bears the date of its interval's start or end"),
    )
    options.add("--separate-noise", action="store_true", help=msg("estimate the scatter of each column by itself"))
    options.add("--starts", metavar="N", type=int, help=msg("how many starts to try (default: until enough agree)"))
    options.add("--no-intervals", action="store_true", help=msg("find the best values only"))
    options.add(
        "-o",
        "--output",
        metavar="FILE",
        help=msg(
            "write the fitted model (.epi), the values (.csv, .xlsx), the figure (.png, .svg, .pdf) "
            "or a report (.html, .docx, .tex, .md)"
        ),
        **repeated,
    )


def _observations(texts: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        column, _, formula = map(str.strip, text.partition("="))
        if not column or not formula or column in found:
            raise InputError(BAD_OBSERVATION.at(text=text))
        found[column] = formula
    return found


def _run(namespace: Namespace) -> Outcome:
    from epiproof.report.json.fitting import fit_json
    from epiproof.report.output import check_output
    from epiproof.report.sections.fitting import annotated_model, fit_document, fit_table
    from epiproof.studies.fitting.estimation import fit

    models = [path for path in namespace.output if Path(path).suffix.lower() == ".epi"]
    namespace.output = [path for path in namespace.output if path not in models]
    check_outputs(namespace)
    for path in models:
        check_output(path, (".epi",))
    model = chosen_model(namespace)
    result = fit(
        model,
        namespace.table,
        observe=_observations(namespace.observe),
        estimate=",".join(namespace.estimate),
        likelihood=namespace.likelihood,
        bounds=named_ranges(namespace.bounds, model),
        time=namespace.time,
        origin=namespace.origin,
        dated=namespace.dated,
        separate_noise=namespace.separate_noise,
        starts=namespace.starts,
        intervals=not namespace.no_intervals,
    )
    for path in models:
        from epiproof.formats.convert import save_model

        save_model(annotated_model(result, namespace.lang), path)
    save(namespace, lambda: fit_document(result), lambda: fit_table(result))
    return Outcome(
        lambda: fit_json(result),
        lambda: fit_document(result, warnings=False),
        (*model.diagnostics, *result.diagnostics),
    )


VERB = Verb("fit", msg("estimate parameters from a table of cases, with intervals"), 90, _configure, _run)
