"""An analysis as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Symbol

from epiproof.analysis.results import (
    Analysis,
    Bifurcation,
    Counterexample,
    Equilibrium,
    EquilibriumFormula,
    Part,
    ReproductionNumber,
    Theorem,
    Where,
)
from epiproof.text.formulas import python
from epiproof.text.messages import Language

_MARKS = {"⁰": "_dfe", "*": "_star", "[": "_", "]": "", "-": "_", " ": "_"}


def analysis_json(analysis: Analysis, language: Language = "en") -> dict[str, Any]:
    model, structure, rivals = analysis.model, analysis.structure, analysis.competition
    found: dict[str, Any] = {
        "states": [state.name for state in model.states],
        "infected": [state.name for state in structure.infected],
        "diseases": {d.name: [state.name for state in d.compartments] for d in structure.diseases},
        "parameters": {p.symbol.name: None if p.value is None else float(p.value) for p in analysis.written.parameters},
        "flows": [
            {"from": f.source and f.source.name, "to": f.target and f.target.name, "rate": formula(f.rate)}
            for f in structure.flows
        ],
        "conserved": [
            {"symbol": total.symbol.name, "sum": formula(total.expression), "value": total.value}
            for total in structure.conserved
        ],
        "nonnegative": structure.nonnegative.verdict.value,
        "bounded": structure.bounded.verdict.value,
        "region": [
            {"sum": formula(t.expression), "bound": formula(t.bound), "value": t.value} for t in structure.region
        ],
        "r0": analysis.r0 and _r0(analysis.r0),
        "no_r0": analysis.no_r0 and analysis.no_r0.text(language),
        "equilibria": list(map(_equilibrium, analysis.equilibria)),
        "equilibria_complete": analysis.equilibria_complete,
        "equilibrium_formulas": list(map(_in_symbols, analysis.formulas)),
        "bifurcation": analysis.bifurcation and _bifurcation(analysis.bifurcation),
        "competition": rivals
        and {
            "outcome": rivals.outcome,
            "invasions": [
                {"invader": i.invader, "resident": i.resident, "value": i.value, "formula": formula(i.formula)}
                for i in rivals.invasions
            ],
        },
        "theorems": [theorem_json(theorem, language) for theorem in analysis.theorems],
    }
    if model.groups:
        from epiproof.analysis.groups import group_roles
        from epiproof.report.json.groups import groups_json

        roles = analysis.r0 and group_roles(model, analysis.r0)
        found["groups"] = roles and groups_json(roles)
    return found


def formula(expression: Expr | None) -> str | None:
    """In Python's syntax, so S⁰, I* and R0[covid] become S_dfe, I_star and R0_covid."""
    if expression is None:
        return None
    marked = (symbol for symbol in expression.free_symbols if not _MARKS.keys().isdisjoint(symbol.name))
    return python(expression.xreplace({s: Symbol(s.name.translate(str.maketrans(_MARKS))) for s in marked}))


def _where(where: Where) -> dict[str | None, str | None]:
    return {formula(symbol): formula(meaning) for symbol, meaning in where}


def _formulas(state: Mapping[Symbol, Expr]) -> dict[str, str | None]:
    return {symbol.name: formula(value) for symbol, value in state.items()}


def _part(part: Part) -> dict[str, Any]:
    return {"value": part.value, "formula": formula(part.short)}


def _r0(r0: ReproductionNumber) -> dict[str, Any]:
    return {
        "value": r0.value,
        "formula": formula(r0.short),
        "where": _where(r0.where),
        "at": r0.at and dict(r0.at),
        "diseases": {name: _part(part) for name, part in r0.diseases.items()},
        "routes": {route.name: _part(route) for route in r0.routes},
        "matrix": r0.next_generation_values,
        "hypotheses": {hypothesis.label: hypothesis.verdict.value for hypothesis in r0.hypotheses},
    }


def _equilibrium(equilibrium: Equilibrium) -> dict[str, Any]:
    return {
        "name": equilibrium.name,
        "state": dict(equilibrium.state),
        "stability": equilibrium.stability,
        "type": equilibrium.kind,
        "eigenvalues": [[root.real, root.imag] for root in equilibrium.eigenvalues],
        "jacobian": equilibrium.jacobian,
    }


def _in_symbols(found: EquilibriumFormula) -> dict[str, Any]:
    return {
        "name": found.name,
        "state": _formulas(found.state),
        "unknown": formula(found.unknown),
        "polynomial": formula(found.polynomial),
        "equations": [formula(equation.lhs - equation.rhs) for equation in found.equations],
        "where": _where(found.where),
    }


def _bifurcation(found: Bifurcation) -> dict[str, Any]:
    return {
        "parameter": found.parameter.name,
        "critical_value": found.critical_value,
        "direction": found.direction,
        "critical_formula": formula(found.critical_formula),
        "a": formula(found.a),
        "b": formula(found.b),
        "lower_threshold": found.lower_threshold,
    }


def theorem_json(theorem: Theorem, language: Language) -> dict[str, Any]:
    return {
        "id": theorem.id,
        "verdict": theorem.verdict.value,
        "statement": theorem.statement.text(language),
        "reason": theorem.reason.text(language),
        "counterexample": counterexample_json(theorem.counterexample, language),
    }


def counterexample_json(example: Counterexample | None, language: Language) -> dict[str, Any] | None:
    if example is None:
        return None
    return {
        "values": {symbol.name: float(value) for symbol, value in example.values.items()},
        "exact": _formulas(example.values),
        "explanation": example.explanation.text(language),
    }
