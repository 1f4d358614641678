"""A loss that goes on when its compartment is empty."""

from __future__ import annotations

from sympy import Symbol

from epiproof.analysis.context import Context
from epiproof.analysis.flows import is_implicit
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Item
from epiproof.analysis.misprints.repairs import exchange
from epiproof.analysis.misprints.roles import Roles
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.analysis.region import drains
from epiproof.model.catalogue.misprints import DRAIN, FIXED_LOSS


def draining_losses(context: Context, roles: Roles, findings: Findings) -> None:
    losses = [p for p in roles.ledger.pieces if not p.is_gain and not vanishes(p.shape, [p.compartment])]
    losses = [p for p in losses if not findings.explains(p) and not is_implicit(p) and not _trims_inflow(roles, p)]
    # The prover is asked only now: most models have no such loss.
    failing = {(p.compartment, p.term.span) for p in drains(context) if not p.is_gain} if losses else set()
    for loss in (piece for piece in losses if (piece.compartment, piece.term.span) in failing):
        state = loss.compartment
        if meant := _stand_in(roles, loss):
            repair = exchange(roles.model, Item((loss,), loss.chunk), meant, state)
            warning = DRAIN.at(repair.span, name=state, loss=loss.chunk, wrong=repair.wrong, right=repair.right)
        else:
            warning = FIXED_LOSS.at(loss.term.span, name=state, loss=loss.chunk)
        findings.add(warning, loss)


def _trims_inflow(roles: Roles, loss: Piece) -> bool:
    """Λ (1 - q I) takes the newborn who are infected out of the births, and ω - ω S - ω I is ω (1 - S - I)."""
    gains = [p for p in roles.ledger.pieces if p.is_gain and p.compartment == loss.compartment]
    if any(
        gain.term is loss.term and (not gain.drivers or (loss.drivers and gain.shape != loss.shape)) for gain in gains
    ):
        return True
    inflows = [gain for gain in gains if not gain.drivers or roles.is_birth(Item((gain,), gain.chunk))]
    if not inflows or not loss.shape.is_Symbol:
        return False
    targets = {gain.compartment for lost, gain in roles.transfers if lost is loss}
    if targets and targets | loss.drivers <= roles.infected:
        return True
    # With births μ and deaths μ S, a loss μ I is more likely a death in the wrong equation.
    related = any(not gain.coefficient.free_symbols.isdisjoint(loss.coefficient.free_symbols) for gain in inflows)
    return related and (bool(targets) or loss.coefficient not in roles.deaths)


def _stand_in(roles: Roles, loss: Piece) -> Symbol | None:
    """The compartment that was probably written for the one that loses."""
    written = [state for state in roles.model.states if state in loss.drivers and loss.chunk.has(state)]
    return min(written, key=lambda state: state in roles.infected, default=None)
