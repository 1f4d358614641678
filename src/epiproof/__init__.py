"""Exact analysis of compartmental epidemic models.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `epiproof --help` does not wait for SymPy.
_HOMES = {
    "ComputationError": "model.diagnostics",
    "Diagnostic": "model.diagnostics",
    "InputError": "model.diagnostics",
    "Model": "model.model",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiproof' has no attribute {name!r}")
    return getattr(import_module(f"epiproof.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
