"""Follows a proof, step by step.

A proof is a JSON object: `steps` that change coordinates, and then one of

- `sign`, `cases`: three proofs, for a polynomial that is positive, zero and negative;
- `factors`, `cases`: one proof for each factor of an equation;
- `parts`: a proof for each needed inequality that is not evident;
- `sum`: the one needed inequality as a sum of terms that cannot be negative.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.encoding import decode, variable_named
from epiproof.checker.goals import Goal, Need, positive

Proof: TypeAlias = Mapping[str, Any]


def replay(cell: Cell, goal: Goal, proof: Proof) -> None:
    """Raises `Rejected` unless `proof` shows that `goal` holds on all of `cell`."""
    follow(cell, proof, lambda leaf, ending: _finish(leaf, goal, ending))


def follow(cell: Cell, proof: Proof, finish: Callable[[Cell, Proof], None]) -> None:
    """Take the steps and cases of `proof`, and call `finish` on each cell that they end in."""
    for step in proof.get("steps", ()):
        cell = cell if cell.empty else take(cell, step)
    if cell.empty:
        return
    if "sign" in proof:
        cases = list(cell.by_sign(decode(cell.ring, proof["sign"])))
    elif "factors" in proof:
        cases = cell.by_factor([decode(cell.ring, factor) for factor in proof["factors"]])
    else:
        finish(cell, proof)
        return
    ensure(len(cases) == len(proof["cases"]), "a case is missing")
    for case, inner in zip(cases, proof["cases"], strict=True):
        follow(case, inner, finish)


def take(cell: Cell, step: list[Any]) -> Cell:
    kind, name, terms = step
    variable, polynomial = variable_named(cell.ring, name), decode(cell.ring, terms)
    ensure(kind in ("solve", "slack", "relative"), "a step is of no known kind")
    if kind == "solve":
        return cell.solve(polynomial, variable)
    return cell.slack(polynomial, variable, relative=kind == "relative")


def label(need: Need) -> list[int]:
    """Names an inequality without spelling it out, whatever the order of the variables."""
    values = need.ratio.num.coeffs()
    return [len(values), int(need.ratio.num.total_degree()), int(sum(map(abs, values)))]


def doubtful_part(cell: Cell, need: Need) -> Poly:
    """A polynomial whose being positive gives `need`."""
    if not need.ratio:
        return need.ratio.num
    sign, doubtful, squares = cell.dissect(need.ratio, strict=need.strict)
    return sign * polys.product([*doubtful, *squares, *squares], cell.ring.one.num)


def _finish(cell: Cell, goal: Goal, proof: Proof) -> None:
    here = replace(cell, steps=())
    for need in goal(cell):
        if need.is_evident(cell):
            continue
        if "sum" in proof:
            _check_sum(cell, doubtful_part(cell, need), proof["sum"])
            continue
        parts = [part for key, part in proof.get("parts", ()) if key == label(need)]
        ensure(parts, "an inequality is left unproved")
        replay(here, positive(need.ratio, strict=need.strict), parts[0])


def _check_sum(cell: Cell, target: Poly, parts: Mapping[str, Any]) -> None:
    """multiplier * target = Σ weight * fact + Σ weight * root² + rest, with no negative coefficient."""
    multiplier = decode(cell.ring, parts["multiplier"])
    ensure(polys.manifest_sign(multiplier) == 1, "a multiplier is not positive")
    rest = polys.multiply(multiplier, target)
    for kind in ("facts", "squares"):
        for pair in parts[kind]:
            weight, factor = (decode(cell.ring, terms) for terms in pair)
            ensure(polys.manifest_sign(weight) == 1, "a weight is not positive")
            ensure(kind == "squares" or factor in cell.facts, "an inequality is used that is not known")
            rest -= polys.multiply(weight, polys.power(factor, 2) if kind == "squares" else factor)
    ensure(polys.manifest_sign(rest) in ((0, 1) if parts["facts"] else (1,)), "a sum does not add up")
