"""A gain whose source does not lose it, or loses it only as its deaths."""

from __future__ import annotations

from sympy import Mul

from epiproof.analysis.misprints.ends import Pair
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Item
from epiproof.analysis.misprints.mismatches import is_within_exit_rate, report
from epiproof.analysis.misprints.roles import Roles
from epiproof.model.catalogue.misprints import NO_SOURCE


def sourceless_gains(roles: Roles, findings: Findings) -> None:
    for gain in roles.ledger.gains:
        target = gain.compartment
        if findings.explains(*gain.pieces) or target in roles.ledger.counters or gain.first in roles.scaling:
            continue
        common = frozenset.intersection(*(piece.drivers for piece in gain.pieces)) - {target}
        sources = [state for state in roles.model.states if state in common and roles.are_kin(state, gain.first)]
        prey = any(
            loss.first.shape == gain.first.shape and loss.compartment in common - {*sources}
            for loss in roles.ledger.losses
        )
        if sources and not prey and not roles.is_birth(gain) and not roles.may_be_birth(gain):
            source = min(sources, key=lambda state: state in roles.infected)
            if not is_within_exit_rate(roles, gain, source):
                warning = NO_SOURCE.at(gain.term.span, source=source, target=target, gain=gain.written)
                findings.add(warning, *gain.pieces)


def arriving_deaths(roles: Roles, findings: Findings) -> None:
    """R gains μ I, which is how the others die, while the γ I that leaves I arrives nowhere."""
    dying = {(item.first.coefficient, item.compartment) for item in roles.ledger.losses if item.is_linear}
    for loss, gain in roles.transfers:
        rate, target = gain.coefficient, gain.compartment
        others = {state for coefficient, state in dying if coefficient == rate} - {loss.compartment}
        if not others or gain.shape != loss.compartment or not rate.is_Symbol or target in roles.ledger.counters:
            continue
        # Births that make up for deaths, and stages of equal length, bring one rate into several gains.
        if sum(bool(p.is_gain and p.drivers and p.coefficient.has(rate)) for p in roles.ledger.pieces) > 1:
            continue
        if target not in others and not roles.newborn:
            continue
        own = [item for item in roles.ledger.losses if item.first.shape == gain.shape and not item.drains]
        own = [i for i in own if not any(roles.other_uses(f, i) for f in Mul.make_args(i.first.coefficient))]
        stage = others == {target} and not roles.onward[target] and target in roles.infected
        if own and not stage and not findings.explains(*own[0].pieces):
            left = min(own, key=roles.looks_like_death)
            report(roles, findings, Pair(left, Item((gain,), gain.chunk), left.first.size, gain.size), in_loss=False)
