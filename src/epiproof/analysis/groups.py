"""The part that each group plays in transmission, from the dominant eigenvectors of the next-generation matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from sympy import Add, ImmutableMatrix

from epiproof.analysis.group_formulas import equilibrium_in_pressures, reduced_matrix
from epiproof.analysis.results import ReproductionNumber, Where
from epiproof.model.groups.plan import SYMBOLIC_GROUPS
from epiproof.model.model import Model
from epiproof.numerics.functions import Array
from epiproof.text.display import Shown

_DRIFT = 0.05  # the share of all people who would have to change groups
_TIE = 1e-7
_COUPLING = 1e-9


@dataclass(frozen=True)
class GroupRole:
    """Shares add up to 1 over the groups. `risk` and `benefit` are 1 for the population as a whole."""

    name: str
    population: float  # its share, at the disease-free state
    cases: float  # its share of the new infections while an outbreak grows
    transmission: float  # the elasticity of R0 to its susceptibility
    risk: float  # cases for each of its people
    benefit: float  # the fall in R0 for each of its people who is made immune
    r0_if_immune: float


@dataclass(frozen=True, repr=False)
class GroupRoles(Shown):
    model: Model
    r0: float
    roles: tuple[GroupRole, ...]
    drifts: bool  # the groups' sizes at the disease-free state are far from those at time 0
    # In symbols, for a few groups. The matrix is given where its spectral radius, R0, has no formula.
    matrix: ImmutableMatrix | None = None
    where: Where = ()
    equilibrium: tuple[Where, Where] | None = None  # as `equilibrium_in_pressures` gives it

    @property
    def most_at_risk(self) -> str | None:
        """None if the groups are alike."""
        return self._first("risk")

    @property
    def best_vaccinated(self) -> str | None:
        """The group in which the first doses lower R0 most; None if the groups are alike."""
        return self._first("benefit")

    def _first(self, field: str) -> str | None:
        values = {role.name: getattr(role, field) for role in self.roles if math.isfinite(getattr(role, field))}
        alike = not values or max(values.values()) - min(values.values()) < 1e-5
        return None if alike else max(values, key=values.__getitem__)

    def __repr__(self) -> str:
        return f"<GroupRoles of {', '.join(role.name for role in self.roles)}>"


def group_roles(model: Model, r0: ReproductionNumber | None = None) -> GroupRoles | None:
    """Each group's share in cases and in transmission. None if the model has no groups or no numerical R0.

    With u and v the right and left eigenvectors of F V^-1, the shares of cases are those of u, and the shares in
    transmission those of v_i u_i: making a small fraction e of a group immune lowers R0 by e times its share.
    """
    if not model.groups:
        return None
    if r0 is None:
        from epiproof.analysis.reproduction import reproduction_number

        r0 = reproduction_number(model)
    if r0 is None or not r0.value or r0.next_generation_values is None or r0.at is None:
        return None
    matrix = np.array(r0.next_generation_values)
    members = np.array([[state in group.compartments for state in r0.infected] for group in model.groups])
    sizes = np.array([sum(r0.at[state.name] for state in group.compartments) for group in model.groups])
    right, left = _dominant_vectors(matrix)
    with np.errstate(all="ignore"):
        population, cases, transmission = (x / x.sum() for x in (sizes, members @ right, members @ (left * right)))
        columns = population, cases, transmission, cases / population, transmission / population
    receiving = matrix.any(axis=1)
    remaining = [_radius(matrix[np.ix_(receiving & ~own, receiving & ~own)]) for own in members]
    rows = zip(model.groups, np.array([*columns, remaining]).T.tolist(), strict=True)
    roles = tuple(GroupRole(group.name, *row) for group, row in rows)
    found = GroupRoles(model, r0.value, roles, _drifts(model, population))
    if len(roles) > SYMBOLIC_GROUPS:
        return found
    reduced = reduced_matrix(r0) if r0.short is None else None
    return replace(found, matrix=reduced, where=r0.where, equilibrium=equilibrium_in_pressures(model))


def _drifts(model: Model, population: Array) -> bool:
    start = model.initial_state or {}
    sizes = [
        Add(*(start.get(state, 0) for state in group.compartments)).xreplace(model.values) for group in model.groups
    ]
    if not all(size.is_number for size in sizes) or not any(sizes):
        return False
    shares = np.array(sizes, dtype=float)
    return bool(np.abs(shares / shares.sum() - population).sum() / 2 > _DRIFT)


def _radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0))


def _dominant_vectors(matrix: Array) -> tuple[Array, Array]:
    """Groups that never meet may tie for the largest eigenvalue; a faint coupling then shares it among them."""
    values = np.linalg.eigvals(matrix)
    largest = values.real.max()
    if np.sum(np.abs(values - largest) < _TIE * largest) > 1:
        matrix = matrix + _COUPLING * largest * matrix.any(axis=1, keepdims=True)
    found = []
    for side in (matrix, matrix.T):
        values, vectors = np.linalg.eig(side)
        found.append(np.abs(vectors[:, values.real.argmax()]))
    return found[0], found[1]
