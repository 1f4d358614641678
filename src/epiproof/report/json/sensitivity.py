"""Sensitivity indices as JSON."""

from typing import Any

from epiproof.analysis.sensitivity import Index, Sensitivity
from epiproof.text.formulas import python


def sensitivity_json(result: Sensitivity) -> dict[str, Any]:
    reproduction = [
        {"disease": part.disease, "value": part.value, "indices": {i.parameter.name: _index(i) for i in part.indices}}
        for part in result.reproduction
    ]
    levels = [
        {
            "name": level.equilibrium.name,
            "stability": level.equilibrium.stability,
            "state": dict(level.equilibrium.state),
            "indices": {name: dict(indices) for name, indices in level.indices.items()},
        }
        for level in result.levels
    ]
    return {
        "parameters": {symbol.name: float(value) for symbol, value in result.analysis.model.values.items()},
        "r0": reproduction,
        "where": {symbol.name: python(meaning) for symbol, meaning in result.where},
        "equilibria": levels,
    }


def _index(index: Index) -> dict[str, Any]:
    return {
        "value": index.value,
        "formula": None if index.formula is None else python(index.formula),
        "sign": index.sign,
        "changes_sign": index.changes_sign,
        "critical_values": None if index.critical_values is None else list(index.critical_values),
        "critical_values_complete": index.critical_complete,
    }
