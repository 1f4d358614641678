"""The options by which every verb is given its model."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from epiproof.cli.verb import Options
from epiproof.model.catalogue.language import BAD_SETTING
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg

if TYPE_CHECKING:
    from epiproof.model.model import Model


def add_model_options(options: Options) -> None:
    options.add("model", metavar="MODEL", help=msg("a model file, or the name of a built-in model"))
    options.add("--scenario", metavar="NAME", help=msg("use the values of one of the file's scenarios"))
    options.add(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help=msg("change a parameter or an initial value, as in beta=0.3 or S(0)=990; may be repeated"),
    )
    options.add("--values", metavar="TABLE", help=msg("take values from a CSV, TSV or Excel table"))
    options.add("--system", metavar="NUMBER", help=msg("which system of equations to read, if the file has several"))


def chosen_model(namespace: Namespace) -> Model:
    from epiproof.formats.load import load_model

    values = {}
    for setting in namespace.set:
        name, _, value = setting.partition("=")
        if not name.strip() or not value.strip():
            raise InputError(BAD_SETTING.at(text=setting))
        values[name] = value
    return load_model(
        namespace.model, scenario=namespace.scenario, values=values, table=namespace.values, system=namespace.system
    )
