"""A flow that is added at both ends or subtracted at both, and a death that is added."""

from __future__ import annotations

from sympy import Add

from epiproof.analysis.flows import is_implicit
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import net
from epiproof.analysis.misprints.roles import Roles
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.model.catalogue.misprints import ADDED, SUBTRACTED


def wrong_signs(roles: Roles, findings: Findings) -> None:
    for cluster in roles.ledger.unbalanced:
        total = net(cluster)
        options = [p for p in cluster if Add(total, -2 * net([p])) == 0 and _may_turn(roles, p, cluster)]
        if options and cluster[0].drivers and not any(p in roles.scaling or is_implicit(p) for p in cluster):
            _report(findings, max(options, key=lambda piece: _fit(roles, piece)), cluster)
    for item in roles.ledger.gains:
        state, piece = item.compartment, item.first
        dying = roles.deaths.get(item.written / state, {state})
        losses = (p for p in roles.ledger.pieces if p.compartment == state and not p.is_gain)
        alone = piece.term.expression.free_symbols & roles.varying == {state}
        if state not in dying and alone and not any(loss.rate == piece.rate for loss in losses):
            parents = sum(p.is_gain and p.coefficient == piece.coefficient for p in roles.ledger.pieces if p.drivers)
            if parents == 1 and not findings.explains(piece):
                _report(findings, piece, [piece])


def _may_turn(roles: Roles, piece: Piece, cluster: list[Piece]) -> bool:
    others = [other for other in cluster if other.compartment != piece.compartment]
    if not others:
        return False
    own = vanishes(piece.shape, [piece.compartment])
    if piece.is_gain:
        has_losses = any(p.compartment == piece.compartment and not p.is_gain for p in roles.ledger.pieces)
        tallied = has_losses and all(other.compartment in roles.ledger.counters for other in others)
        return own and not tallied and (piece.coefficient != 1 or roles.are_kin(piece.compartment, others[0]))
    sources = [other for other in others if not other.is_gain and vanishes(other.shape, [other.compartment])]
    if not own or not sources:
        return bool(sources)
    # Both partners may be used up, as antibodies and virions are, or both may suffer from crowding.
    shapes = {p.shape for p in roles.ledger.pieces if not p.is_gain and p.coefficient == piece.coefficient}
    crowding = any(piece.shape / driver * piece.compartment in shapes for driver in piece.drivers - {piece.compartment})
    source = sources[0].compartment
    kin = roles.population[source] == roles.population[piece.compartment]
    return not crowding and (kin or roles.is_infection(source, piece))


def _fit(roles: Roles, piece: Piece) -> tuple[bool, int]:
    """A drain is wrong for certain. Otherwise the end to turn is the one whose equation lacks the other sign."""
    alike = sum(p.compartment == piece.compartment and p.is_gain == piece.is_gain for p in roles.ledger.pieces)
    unlike = sum(p.compartment == piece.compartment for p in roles.ledger.pieces) - alike
    recruited = any(not item.drivers for item in roles.ledger.gains if item.compartment == piece.compartment)
    if piece.is_gain:
        return recruited, alike - unlike
    return not vanishes(piece.shape, [piece.compartment]), -unlike - 2 * recruited


def _report(findings: Findings, piece: Piece, cluster: list[Piece]) -> None:
    entry = ADDED if piece.is_gain else SUBTRACTED
    findings.add(entry.at(piece.term.span, name=piece.compartment, rate=piece.chunk), *cluster)
