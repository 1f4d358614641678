"""A flow that has only one of its ends."""

from __future__ import annotations

from collections import defaultdict

from sympy import Mul, Symbol

from epiproof.analysis.misprints.ends import Pair
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Item
from epiproof.analysis.misprints.mismatches import is_within_exit_rate, report
from epiproof.analysis.misprints.roles import Roles
from epiproof.model.catalogue.misprints import NO_SOURCE, NO_TARGET


def sourceless_gains(roles: Roles, findings: Findings) -> None:
    for gain in roles.ledger.gains:
        target = gain.compartment
        if findings.explains(*gain.pieces) or target in roles.ledger.counters or gain.first in roles.scaling:
            continue
        common = frozenset.intersection(*(piece.drivers for piece in gain.pieces)) - {target}
        sources = [state for state in roles.model.states if state in common and roles.are_kin(state, gain.first)]
        if (
            sources
            and not _is_yield(roles, gain, sources)
            and not roles.is_birth(gain)
            and not roles.may_be_birth(gain)
        ):
            source = min(sources, key=lambda state: state in roles.infected)
            if not is_within_exit_rate(roles, gain, source):
                warning = NO_SOURCE.at(gain.term.span, source=source, target=target, gain=gain.written)
                findings.add(warning, *gain.pieces)


def _is_yield(roles: Roles, gain: Item, sources: list[Symbol]) -> bool:
    """It is made from prey, or is a multiple of what the source does lose, as when cells divide."""
    factors = set(Mul.make_args(gain.first.coefficient))
    return any(
        loss.compartment not in sources or factors > set(Mul.make_args(loss.first.coefficient))
        for loss in roles.ledger.losses
        if loss.first.shape == gain.first.shape and not loss.drains
    )


def arriving_deaths(roles: Roles, findings: Findings) -> None:
    """R gains μ I, which is how the others die, while the γ I that leaves I arrives nowhere."""
    dying = defaultdict(set)
    for item in (item for item in roles.ledger.losses if item.is_linear and not findings.explains(*item.pieces)):
        dying[item.first.coefficient].add(item.compartment)
    for loss, gain in roles.transfers:
        rate, target = gain.coefficient, gain.compartment
        others = dying[rate] - {loss.compartment}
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


def unfed_compartments(roles: Roles, findings: Findings) -> None:
    """Nothing enters I, though it infects others or starts empty, and the σ E that leaves E arrives nowhere."""
    model = roles.model
    jumps = {name for event in model.events for name, _ in event.assignments}
    for target in model.compartments:
        state, equation = target.symbol, roles.equations[target.symbol]
        if state in jumps or not equation or any(p.is_gain or findings.explains(p) for p in equation):
            continue
        infects = state in roles.catalysts and all(piece.drivers == {state} for piece in equation)
        if not infects and target.initial != 0:
            continue
        losses = [
            loss
            for loss in roles.ledger.losses
            if loss.compartment != state
            and roles.population[loss.compartment] == roles.population[state]
            and not (roles.is_death(loss) or loss.drains or findings.explains(*loss.pieces))
        ]
        if losses:
            loss = min(
                losses,
                key=lambda item: (item.is_linear, roles.looks_like_death(item), bool(roles.onward[item.compartment])),
            )
            warning = NO_TARGET.at(target.span, source=loss.compartment, target=state, loss=loss.written * loss.part)
            findings.add(warning, *loss.pieces)
