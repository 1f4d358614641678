"""A flow that is added at both ends or subtracted at both, and a death that is added."""

from __future__ import annotations

from collections.abc import Iterator

from epiproof.analysis.flows import is_implicit
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import net
from epiproof.analysis.misprints.repairs import unsigned
from epiproof.analysis.misprints.roles import Roles
from epiproof.analysis.pieces import Piece, is_negated, vanishes
from epiproof.model.catalogue.misprints import ADDED, SUBTRACTED


def wrong_signs(roles: Roles, findings: Findings) -> None:
    turned = dict((*_added_deaths(roles), *_one_way_flows(roles)))
    for piece, cluster in turned.items():
        siblings = [other for other in roles.equations[piece.compartment] if other.term is piece.term]
        if _drains(piece) and not all(other in turned for other in siblings if _drains(other)):
            continue  # in -(γ + μ) S, it is the compartment that is wrong
        whole = all(other.is_gain == piece.is_gain and other not in roles.matched for other in siblings)
        whole = whole and piece.is_gain != is_negated(piece.term.expression)
        entry, rate = ADDED if piece.is_gain else SUBTRACTED, unsigned(piece.term) if whole else piece.chunk
        findings.add(entry.at(piece.term.span, name=piece.compartment, rate=rate), *cluster, *siblings * whole)


def _drains(piece: Piece) -> bool:
    return not piece.is_gain and not vanishes(piece.shape, [piece.compartment])


def _one_way_flows(roles: Roles) -> Iterator[tuple[Piece, list[Piece]]]:
    """The piece whose other sign would make its cluster cancel."""
    shared_out = {gain for split in roles.ledger.splits for gain, _ in split.shares}
    for cluster in roles.ledger.unbalanced:
        if cluster[0].drivers and not any(piece in roles.scaling or is_implicit(piece) for piece in cluster):
            totals = {net(cluster), net(piece for piece in cluster if piece.compartment not in roles.ledger.counters)}
            options = [p for p in cluster if p not in shared_out and 2 * net([p]) in totals]
            if options := [piece for piece in options if _may_turn(roles, piece, cluster)]:
                yield max(options, key=lambda piece: _fit(roles, piece)), cluster


def _added_deaths(roles: Roles) -> Iterator[tuple[Piece, list[Piece]]]:
    for item in roles.ledger.gains:
        state, piece = item.compartment, item.first
        if state in roles.deaths.get(item.written / state, {state}) or roles.is_birth(item):
            continue
        alike = [other for other in roles.ledger.pieces if other.drivers and other.coefficient == piece.coefficient]
        if [other for other in alike if other.is_gain or other.compartment == state] == [piece]:
            yield piece, [piece]


def _may_turn(roles: Roles, piece: Piece, cluster: list[Piece]) -> bool:
    state, others = piece.compartment, [other for other in cluster if other.compartment != piece.compartment]
    if not others:
        return False
    if piece.is_gain:
        has_losses = any(not other.is_gain for other in roles.equations[state])
        tallied = has_losses and all(other.compartment in roles.ledger.counters for other in others)
        is_named = piece.coefficient != 1 or roles.are_kin(state, others[0])
        return vanishes(piece.shape, [state]) and not tallied and is_named
    source = next((other.compartment for other in others if not other.is_gain and not _drains(other)), None)
    if source is None:
        return False
    kin = roles.population[source] == roles.population[state]
    if _drains(piece):
        return not _is_misplaced_loss(roles, piece)
    # Both partners may be used up, as antibodies and virions are, or both may suffer from crowding.
    shapes = {p.shape for p in roles.ledger.pieces if not p.is_gain and p.coefficient == piece.coefficient}
    crowding = any(piece.shape / driver * state in shapes for driver in piece.drivers - {state})
    is_fed = any(other.is_gain for other in roles.equations[state])
    return not crowding and (kin or not is_fed or roles.is_infection(source, piece))


def _is_misplaced_loss(roles: Roles, drain: Piece) -> bool:
    """R' = γ I - μ I lacks a loss μ R, not a gain μ I."""
    rest = [piece for piece in roles.equations[drain.compartment] if piece is not drain]
    if drain.coefficient in roles.deaths:
        return drain.compartment not in roles.deaths[drain.coefficient]
    breeds = drain.compartment not in roles.connected and any(
        piece in roles.breeding and piece.drivers for piece in rest
    )
    return breeds or (bool(rest) and all(piece.is_gain for piece in rest) and bool(roles.newborn))


def _fit(roles: Roles, piece: Piece) -> tuple[bool, int]:
    """A drain is wrong for certain. Otherwise the end to turn is the one whose equation lacks the other sign."""
    equation = roles.equations[piece.compartment]
    unlike = sum(other.is_gain != piece.is_gain for other in equation)
    recruited = any(other in roles.newborn for other in equation)
    if piece.is_gain:
        return recruited or piece.compartment not in roles.catalysts, len(equation) - 2 * unlike + 2 * recruited
    return _drains(piece), -unlike - 2 * recruited
