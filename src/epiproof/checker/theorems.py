"""What each theorem obliges a certificate to prove, and the check that it does."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epiproof.checker import centre, comparison, invariance, lyapunov
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.existence import Elimination
from epiproof.checker.goals import Obligation, impossible, stability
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
        ensure(self.threshold, "the theorem needs an R0")
        return self.threshold  # type: ignore[return-value]


def having(present: Collection[Collection[int]], absent: Collection[Collection[int]] = ()) -> Callable[[Face], bool]:
    """Picks the faces with these diseases and without those."""
    return lambda face: all(not face.isdisjoint(d) for d in present) and all(map(face.isdisjoint, absent))


def stable(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    if "weights" in plan:  # a Lyapunov function shows local stability too
        yield from globally_stable(scope, plan)
        return
    system = scope.system
    for cell in scope.cells:
        for face, found in scope.equilibria(cell):
            yield stability(found, system.jacobian(system.absent(face)), len(system.laws))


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
        face = frozenset(scope.system.places(part["face"]))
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


def scope_of(
    system: System, threshold: Threshold | None, diseases: Sequence[Sequence[str]], name: str, plan: Plan
) -> Scope:
    """A plan that is `unconditional` proves more than the theorem: it does without the condition on R0."""
    relation = THEOREMS[name][0]
    if threshold is None or relation is None:
        cells = system.ranges
    elif plan.get("unconditional"):
        cells = system.ranges if relation == ">" else threshold.defined(system.ranges)
    else:
        cells = threshold.where_r0(relation)
    places = [system.places(disease) for disease in diseases]
    ensure(places and all(places), "there is no disease")
    ensure(threshold is None or set().union(*places) <= set(threshold.infected), "a disease is not among the infected")
    return Scope(system, threshold, cells, having(places))


def check(obligations: Iterator[Obligation], proofs: Sequence[Proof]) -> None:
    remaining = iter(proofs)
    for obligation in obligations:
        proof = next(remaining, None)
        ensure(proof is not None, "a proof is missing")
        replay(obligation.cell, obligation.goal, proof or {})
    ensure(next(remaining, None) is None, "there is a proof of nothing")
