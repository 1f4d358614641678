"""A study of optimal control as JSON."""

from __future__ import annotations

from typing import Any

from sympy import Add

from epiproof.studies.control.results import Conditions, ControlStudy, Strategy
from epiproof.text.formulas import python


def control_json(study: ControlStudy) -> dict[str, Any]:
    return {
        "until": study.problem.until,
        "objective": study.optimal.objective,
        "converged": all(strategy.converged for strategy in study.strategies),
        "conditions": study.conditions and _conditions(study.conditions),
        "strategies": list(map(_strategy, study.strategies)),
    }


def _conditions(conditions: Conditions) -> dict[str, Any]:
    adjoints = zip(conditions.adjoints, conditions.rates, conditions.final, strict=True)
    return {
        "hamiltonian": python(Add(*conditions.hamiltonian)),
        "adjoints": {symbol.name: {"rate": python(rate), "final": python(final)} for symbol, rate, final in adjoints},
        "controls": {
            rule.control.symbol.name: {
                "kind": rule.kind,
                "slope": python(rule.slope),
                "interior": None if rule.interior is None else python(rule.interior),
            }
            for rule in conditions.rules
        },
    }


def _strategy(strategy: Strategy) -> dict[str, Any]:
    numbers = ("objective", "spending", "cases", "averted", "icer", "dominated", "converged", "gap")
    courses = {"controls": strategy.controls, "states": strategy.states, "adjoints": strategy.adjoints}
    return {
        "used": list(strategy.used),
        **{name: getattr(strategy, name) for name in numbers},
        "t": strategy.t.tolist(),
        **{key: {name: values.tolist() for name, values in series.items()} for key, series in courses.items()},
    }
