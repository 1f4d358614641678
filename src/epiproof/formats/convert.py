"""A model in the format that a file's name asks for."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from epiproof.formats.files import write_atomically
from epiproof.model.catalogue.commands import UNKNOWN_OUTPUT
from epiproof.model.catalogue.formats import UNKNOWN_FORMAT
from epiproof.model.diagnostics import InputError

if TYPE_CHECKING:
    from epiproof.model.model import Model

OUTPUTS = {
    ".epi": "epi",
    ".xml": "sbml",
    ".sbml": "sbml",
    ".tex": "latex",
    ".ode": "xppaut",
    ".m": "matlab",
    ".mpl": "maple",
    ".py": "python",
}
OUTPUT_FORMATS = tuple(dict.fromkeys(OUTPUTS.values()))
_MODULES = {"epi": "epi.writer", "sbml": "sbml.writer"}


def write_model(model: Model, format: str = "epi", *, name: str = "model") -> str:
    """The model as text: epi, sbml, latex, xppaut, matlab, maple or python. `name` is that of a MATLAB function."""
    if format not in OUTPUT_FORMATS:
        raise InputError(UNKNOWN_FORMAT.at(name=format, names=OUTPUT_FORMATS))
    module = import_module(f"epiproof.formats.{_MODULES.get(format, f'writers.{format}')}")
    return getattr(module, f"write_{format}")(model, *([name] if format == "matlab" else []))


def output_format(path: str | os.PathLike[str]) -> str:
    if Path(path).suffix.lower() not in OUTPUTS:
        raise InputError(UNKNOWN_OUTPUT.at(path=str(path), suffixes=list(OUTPUTS)))
    return OUTPUTS[Path(path).suffix.lower()]


def save_model(model: Model, path: str | os.PathLike[str]) -> Path:
    """Write the model to a file whose suffix is .epi, .xml or .sbml, .tex, .ode, .m, .mpl or .py."""
    return write_atomically(path, write_model(model, output_format(path), name=Path(path).stem))
