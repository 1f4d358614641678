"""Of a loss and a gain that should agree: which belong together, and which of the two has the misprint."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Expr, S, Symbol

from epiproof.analysis.misprints.ledger import Item
from epiproof.analysis.misprints.repairs import have_one_stem
from epiproof.analysis.misprints.roles import Roles


@dataclass(frozen=True)
class Pair:
    """A loss and a gain that are the same but for the factor `left` of the one and `arrived` of the other."""

    loss: Item
    gain: Item
    left: Expr
    arrived: Expr

    @property
    def is_exchange(self) -> bool:
        """Rather than a factor that only one of them has."""
        return S.One not in (self.left, self.arrived)

    @property
    def is_divided(self) -> bool:
        """The gain stands for several, such as p β S I and (1 - p) β S I."""
        return any(piece.term is not self.gain.term for piece in self.gain.pieces)


def moves(roles: Roles, factor: Expr) -> bool:
    """It holds a compartment, or divides by a total. A named force of infection counts as a rate."""
    return factor not in roles.model.meanings and not roles.varying.isdisjoint(factor.free_symbols)


def doubt(roles: Roles, pair: Pair) -> tuple[int, ...]:
    """Of the losses that a gain could come from, the likeliest sorts first."""
    moving, death = [moves(roles, pair.left), moves(roles, pair.arrived)], roles.looks_like_death(pair.loss)
    return (
        not pair.loss.drains,
        not pair.gain.drivers,
        pair.loss.is_linear and len(pair.gain.drivers) > 1,
        pair.is_exchange and moving[0] != moving[1],
        not any(moving) or (death > 1 and not pair.loss.drains),
        pair.is_exchange,
        not roles.is_borrowed(pair.left, pair.loss),
        death > 2,
        not have_one_stem(str(pair.left), str(pair.arrived)),
        death,
    )


def is_in_loss(roles: Roles, pair: Pair) -> bool:
    loss, gain, left, arrived = pair.loss, pair.gain, pair.left, pair.arrived
    if loss.drains or pair.is_divided:
        return True
    if loss.part != 1 or loss.compartment not in gain.drivers:
        return False
    if not pair.is_exchange:
        extra = left * arrived
        has_other_job = extra in roles.ledger.proportions.rates and _other_jobs(roles, extra, pair)
        return (extra == left) == bool(extra.is_number or (has_other_job and _common_names(roles, pair)))
    if left in roles.onward and arrived in roles.onward:
        return _infectiousness(roles, arrived, pair) > _infectiousness(roles, left, pair)
    return _misfit(roles, left, pair) > _misfit(roles, arrived, pair)


def _common_names(roles: Roles, pair: Pair) -> set[Symbol]:
    return (pair.gain.written / pair.arrived).free_symbols - roles.onward.keys()


def _other_jobs(roles: Roles, name: Symbol, pair: Pair) -> int:
    """The β of σ β V I does the same job as that of β S I."""
    model, infectious = roles.model, pair.gain.drivers - {pair.loss.compartment}
    same = (p for p, _ in roles.transfers if p.coefficient.has(name) and p.drivers - {p.compartment} == infectious)
    if infectious and _common_names(roles, pair) and any(same):
        return 0
    is_weight = model.cost is not None and model.cost.has(name) and all(c.symbol != name for c in model.controls)
    is_proportion = name in roles.ledger.proportions.certain and not _common_names(roles, pair)
    breeds = any(piece.coefficient == name and piece not in pair.gain.pieces for piece in roles.breeding)
    return roles.other_uses(name, pair.loss, pair.gain) + 2 * (is_weight or is_proportion or breeds)


def _misfit(roles: Roles, factor: Expr, pair: Pair) -> tuple[int, ...]:
    """Of two factors, the misprint is the one with a foreign compartment, or else the one with another job."""
    names, meaning = factor.free_symbols, roles.model.expand(factor).free_symbols
    jobs = sum(_other_jobs(roles, name, pair) for name in names - roles.onward.keys())
    if not factor.is_Pow:
        return False, factor in roles.onward, factor not in roles.varying, jobs
    foreign = [state for state in roles.onward if state in meaning and state not in pair.gain.drivers]
    strangers = any(roles.population[state] != roles.population[pair.loss.compartment] for state in foreign)
    is_total = not names.isdisjoint(roles.model.meanings) or (factor.base.is_Add and names <= roles.onward.keys())
    return strangers, bool(foreign) and not is_total, -len(meaning), jobs


def _infectiousness(roles: Roles, state: Symbol, pair: Pair) -> tuple[bool, ...]:
    """How well a compartment fits as the one that infects the source."""
    target, contacts = pair.gain.compartment, [ends for ends in roles.transfers if len(ends[0].drivers) > 1]
    # With hosts and vectors, whoever the target infects is also the one that infects it.
    bitten = [gain.compartment for loss, gain in contacts if target in loss.drivers - {loss.compartment}]
    bites = any(state == other or state in roles.onward[other] for other in bitten if other != target)
    return (
        state != pair.loss.compartment,
        not any(piece in roles.newborn for piece in roles.equations[state]),
        any(name.name.endswith(f"_{state.name}") for name in _common_names(roles, pair)),
        bites,
        state not in roles.connected and state != target,
        any(state in loss.drivers - {loss.compartment} for loss, _ in contacts),
        state == target or state in roles.onward[target],
        bool(roles.onward[state]),
    )
