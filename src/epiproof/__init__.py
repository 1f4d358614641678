"""Exact analysis of compartmental epidemic models.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `epiproof --help` does not wait for SymPy.
_HOMES = {
    "save_certificates": "analysis.certificates",
    "verify": "analysis.certificates",
    "Review": "analysis.results",
    "check": "analysis.check",
    "Analysis": "analysis.results",
    "ComputationError": "model.diagnostics",
    "Diagnostic": "model.diagnostics",
    "InputError": "model.diagnostics",
    "Model": "model.model",
    "Verdict": "analysis.results",
    "analyze": "analysis.analyze",
    "bifurcation_diagram": "studies.bifurcation",
    "fit": "studies.fitting.estimation",
    "group_roles": "analysis.groups",
    "in_scenario": "model.values",
    "load_model": "formats.load",
    "optimal_control": "studies.control.study",
    "parse_model": "formats.load",
    "plot": "report.plots",
    "reproduction_number": "analysis.reproduction",
    "save_model": "formats.convert",
    "sensitivity": "analysis.sensitivity",
    "simulate": "numerics.simulation",
    "simulate_stochastic": "studies.stochastic",
    "sweep": "studies.sweep",
    "uncertainty": "studies.uncertainty",
    "with_values": "model.values",
    "write_report": "report.reports",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiproof' has no attribute {name!r}")
    return getattr(import_module(f"epiproof.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
