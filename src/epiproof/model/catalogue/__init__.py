"""Every diagnostic, one module a stage. The manual's page of errors is made from it."""

import pkgutil
from importlib import import_module

from epiproof.model.diagnostics import Entry


def entries() -> list[Entry]:
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    every = {id(value): value for module in modules for value in vars(module).values() if isinstance(value, Entry)}
    return sorted(every.values(), key=lambda entry: (entry.code[1:], entry.code[0]))
