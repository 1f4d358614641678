"""What each theorem obliges a certificate to prove, and the check that it does."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epiproof.algebra import matrices
from epiproof.checker import centre, comparison, invariance, lyapunov
from epiproof.checker.cell import Cell, Rejected, ensure
from epiproof.checker.existence import Elimination
from epiproof.checker.goals import Obligation, impossible, stability, sublinear
from epiproof.checker.replay import Proof, replay
from epiproof.checker.system import System
from epiproof.checker.threshold import Threshold

Plan = Mapping[str, Any]
Face = frozenset[int]


@dataclass(frozen=True)
class Scope:
    """The parameter values and the equilibria that a statement is about."""

    system: System
    threshold: Threshold | None
    cells: Sequence[Cell]
    includes: Callable[[Face], bool] = lambda face: False

    def equilibria(self, cell: Cell) -> Iterator[tuple[Face, Cell]]:
        return ((face, found) for face, found in self.system.equilibria(cell) if self.includes(face))

    @property
    def r0(self) -> Threshold:
        if self.threshold is None:
            raise Rejected("the theorem needs an R0")
        return self.threshold


def having(present: Collection[Collection[int]], absent: Collection[Collection[int]] = ()) -> Callable[[Face], bool]:
    """Picks the faces with these diseases and without those."""
    return lambda face: all(not face.isdisjoint(d) for d in present) and all(map(face.isdisjoint, absent))


def stable(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    if "weights" in plan:  # a Lyapunov function shows local stability too
        yield from globally_stable(scope, plan)
        return
    system = scope.system
    sums = {system.places([name])[0]: system.places(others) for name, others in plan.get("sums", {}).items()}
    for cell in scope.cells:
        for face, found in scope.equilibria(cell):
            obligation = stability(found, jacobian := system.jacobian(system.absent(face)), len(system.laws))
            yield replace(obligation, goal=sublinear(jacobian, sums)) if "sums" in plan else obligation


def stable_alone(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    """Stable while the `absent` infected compartments stay empty; their own block then decides the rest."""
    system = scope.system
    absent = system.places(plan["absent"])
    others = [place for place in range(len(system.states)) if place not in absent]
    for cell in scope.cells:
        for face, found in scope.equilibria(cell):
            jacobian = system.jacobian(system.absent(face))
            ensure(not any(jacobian[i][j] for i in absent for j in others), "an absent disease arises from nothing")
            yield stability(found, matrices.submatrix(jacobian, others), len(system.laws))


def globally_stable(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    system, goal = scope.system, lyapunov.volterra(scope.system, plan)
    yield from invariance.well_posed(system, scope.cells)
    for cell in scope.cells:
        for face, found in scope.equilibria(cell):
            yield Obligation(found, goal if len(face) == len(system.states) else impossible, system.rates)


def exists(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    for cell, part in zip(scope.cells, plan["cells"], strict=True):
        face = frozenset(scope.system.places(part["face"]))
        ensure(scope.includes(face), "the equilibrium is not of the kind that is claimed")
        yield Obligation(cell, Elimination(scope.system, face, part).exists())


def unique(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    """There is at most one."""
    for cell, part in zip(scope.cells, plan["cells"], strict=True):
        face = part and frozenset(scope.system.places(part["face"]))
        if face:
            yield Obligation(cell, Elimination(scope.system, face, part).unique(part.get("power")))
        yield from (Obligation(found, impossible) for other, found in scope.equilibria(cell) if other != face)


def absent(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    return (Obligation(found, impossible) for cell in scope.cells for _, found in scope.equilibria(cell))


Schema = Callable[[Scope, Plan], Iterator[Obligation]]

# Each theorem's condition on R0, and its obligations.
THEOREMS: dict[str, tuple[str | None, Schema]] = {
    "disease-free-stable": ("<", lambda scope, plan: comparison.locally_stable(scope.r0, scope.cells)),
    "disease-free-globally-stable": ("<", lambda scope, plan: comparison.globally_stable(scope.r0, scope.cells, plan)),
    "endemic-exists": (">", exists),
    "endemic-unique": (">", unique),
    "endemic-stable": (">", stable),
    "endemic-globally-stable": (">", globally_stable),
    "forward-bifurcation": (None, lambda scope, plan: centre.direction(scope.r0, scope.cells, -1)),
}


ALONE = "-only-stable"  # after the name of a disease


def obligations(
    system: System, threshold: Threshold | None, diseases: Mapping[str, Sequence[str]], name: str, plan: Plan
) -> Iterator[Obligation]:
    scope = scope_of(system, threshold, diseases, name, bool(plan.get("unconditional")))
    ensure(scope.cells, "the theorem speaks of no values at all")
    if name in THEOREMS:
        return THEOREMS[name][1](scope, plan)
    others = {state for other, states in diseases.items() if other + ALONE != name for state in states}
    ensure(set(plan["absent"]) == others, "the absent compartments are not those of the other diseases")
    return stable_alone(scope, plan)


def scope_of(
    system: System, threshold: Threshold | None, diseases: Mapping[str, Sequence[str]], name: str, unconditional: bool
) -> Scope:
    """An `unconditional` proof shows more than the theorem: it does without the condition on R0."""
    places = {disease: system.places(states) for disease, states in diseases.items()}
    ensure(places and all(places.values()), "there is no disease")
    infected = set().union(*places.values())
    ensure(threshold is None or infected <= set(threshold.infected), "a disease is not among the infected")
    if name in THEOREMS:
        relation, includes, blocks = THEOREMS[name][0], having(list(places.values())), threshold and threshold.blocks
    else:
        own = places.pop(name.removesuffix(ALONE))
        relation, includes = ">", having([own], list(places.values()))
        alone = set(own).difference(*places.values())
        blocks = threshold and [block for block in threshold.blocks if threshold.infected[block[0]] in alone]
    if threshold is None or relation is None or (unconditional and relation == ">"):
        return Scope(system, threshold, system.ranges, includes)
    defined = threshold.defined(system.ranges)
    ensure(not unconditional or name == "disease-free-stable", "the argument needs R0 < 1")
    cells = defined if unconditional else threshold.compare(defined, blocks or [], relation, system.ring.one)
    return Scope(system, threshold, cells, includes)


def check(obligations: Iterator[Obligation], proofs: Sequence[Proof]) -> None:
    remaining = iter(proofs)
    for obligation in obligations:
        proof = next(remaining, None)
        ensure(proof is not None, "a proof is missing")
        replay(obligation.cell, obligation.goal, proof or {})
    ensure(next(remaining, None) is None, "there is a proof of nothing")
