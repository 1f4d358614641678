"""A flow that leaves as one term and arrives as another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Expr, Mul, S

from epiproof.analysis.misprints.ends import Pair, doubt, is_in_loss, moves
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Item
from epiproof.analysis.misprints.proportions import multiplied_out
from epiproof.analysis.misprints.repairs import exchange, have_one_stem
from epiproof.analysis.misprints.roles import Roles
from epiproof.model.catalogue.misprints import MISMATCH


def mismatches(roles: Roles, findings: Findings) -> None:
    pairs = [pair for pair in _pairs(roles) if _is_suspect(roles, pair)]
    for pair in sorted(pairs, key=lambda pair: doubt(roles, pair)):
        if not findings.explains(*pair.loss.pieces, *pair.gain.pieces):
            report(roles, findings, pair, in_loss=is_in_loss(roles, pair))


def report(roles: Roles, findings: Findings, pair: Pair, *, in_loss: bool) -> None:
    loss, gain = pair.loss, pair.gain
    item, old, new = (loss, pair.left, pair.arrived) if in_loss else (gain, pair.arrived, pair.left)
    # One misprint outside a bracket spoils every flow in it.
    siblings = [piece for piece in roles.equations[item.compartment] if piece.term is item.term]
    mended = {roles.model.expand(piece.chunk / old * new) for piece in siblings if piece not in item.pieces}
    opposite = (piece for other in (roles.ledger.gains if in_loss else roles.ledger.losses) for piece in other.pieces)
    others = [piece for piece in opposite if roles.model.expand(piece.chunk) in mended] if mended else []
    throughout = roles.matched.isdisjoint(siblings) and bool(others or item.drains)
    repair = exchange(roles.model, item, old, new, throughout=throughout)
    warning = MISMATCH.at(
        repair.span,
        source=loss.compartment,
        loss=loss.written * loss.part,
        target=gain.compartment,
        gain=gain.written,
        wrong=repair.wrong,
        right=repair.right,
    )
    findings.add(warning, *loss.pieces, *gain.pieces, *others)


def _pairs(roles: Roles) -> Iterator[Pair]:
    """Found through each product with one factor left out, so that the work does not grow with the square."""
    index: dict[frozenset[tuple[Expr, int]], list[tuple[Item, Expr]]] = {}
    for loss in roles.ledger.losses:
        for rest, left in _readings(loss):
            index.setdefault(rest, []).append((loss, left))
    for gain in _gains(roles):
        for rest, arrived in _readings(gain):
            for loss, left in index.get(rest, ()) if rest else ():
                if left != arrived and loss.compartment != gain.compartment:
                    yield Pair(loss, gain, left, arrived)


def _readings(item: Item) -> Iterator[tuple[frozenset[tuple[Expr, int]], Expr]]:
    for form in dict.fromkeys([item.written, *([item.first.rate] if len(item.pieces) == 1 else [])]):
        factors: Counter[Expr] = Counter()
        for factor in (*Mul.make_args(form), *Mul.make_args(item.part)):
            base, power = factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            factors[base if power > 0 else 1 / base] += abs(int(power)) * (factor != 1)
        for factor in dict.fromkeys([S.One, *factors]):
            yield frozenset((factors - Counter([factor])).items()), factor


def _gains(roles: Roles) -> list[Item]:
    """With p β S I and (1 - p) β S I as the one gain β S I, whose `written` is then none of its terms."""
    bundles: dict[Expr, list[tuple[Item, Expr]]] = {}
    for gain in roles.ledger.gains:
        share, whole = roles.ledger.proportions.apart(gain.written)
        bundles.setdefault(whole, []).append((gain, share))
    gains = []
    for whole, members in bundles.items():
        if len(members) > 1 and multiplied_out(Add(*(share for _, share in members))) == 1:
            gains.append(replace(members[0][0], pieces=sum((gain.pieces for gain, _ in members), ()), written=whole))
        else:
            gains += [gain for gain, _ in members]
    return gains


def _is_suspect(roles: Roles, pair: Pair) -> bool:
    loss, gain = pair.loss, pair.gain
    if gain.first in roles.scaling or (loss.part != 1 and pair.is_divided):
        return False
    if not gain.drivers:
        return _lacks_its_compartment(roles, pair)
    if roles.is_birth(gain) or (roles.is_death(loss) and not loss.drains):
        return False
    if moves(roles, pair.left) or moves(roles, pair.arrived):
        common = (gain.written / pair.arrived).free_symbols - set(roles.model.states)
        crossed = pair.is_exchange and moves(roles, pair.left) != moves(roles, pair.arrived)
        return bool(common) or (crossed and roles.are_kin(loss.compartment, gain.first))
    return not loss.drains and _is_other_rate(roles, pair)


def _lacks_its_compartment(roles: Roles, pair: Pair) -> bool:
    """R gains γ, and I loses γ I. Births μ beside deaths μ S look the same, but the one that gains has those too."""
    loss, gain = pair.loss, pair.gain
    if pair.arrived != 1 or pair.left != loss.compartment or gain.written.is_number:
        return False
    only = all(piece in gain.pieces for piece in roles.breeding)
    recruits = only and any(p.compartment == gain.compartment and len(p.drivers) > 1 for p in roles.ledger.pieces)
    return not recruits and not any(roles.other_uses(f, loss, gain) for f in Mul.make_args(gain.first.coefficient))


def _is_other_rate(roles: Roles, pair: Pair) -> bool:
    """The compartments agree and the parameters do not, as is also so for shedding, predation and births."""
    loss, gain, source = pair.loss, pair.gain, pair.loss.compartment
    if pair.is_exchange and (roles.is_borrowed(pair.arrived, gain) or roles.is_borrowed(pair.left, loss)):
        return True
    if pair.left == 1 and roles.is_borrowed(pair.arrived, gain) and pair.arrived in roles.ledger.proportions.rates:
        return True
    if not pair.is_exchange and _lacks_its_rate(roles, pair):
        return True
    if roles.may_be_birth(gain):
        return False
    if pair.is_exchange and have_one_stem(str(pair.left), str(pair.arrived)):
        if gain.compartment in roles.ledger.counters or roles.population[source] == roles.population[gain.compartment]:
            return True
    elif pair.is_exchange and is_within_exit_rate(roles, gain, source):
        return False
    return roles.are_kin(source, gain.first) or roles.is_infection(source, gain.first)


def _lacks_its_rate(roles: Roles, pair: Pair) -> bool:
    """One end is the only term without a rate, so the model is not scaled to do without them."""
    bare = [piece for piece in roles.ledger.pieces if piece.coefficient == 1 and piece.drivers]
    if len({id(piece.term) for piece in bare}) != 1:
        return False
    return bare[0] in pair.loss.pieces or (
        bare[0] in pair.gain.pieces and bare[0].compartment not in roles.ledger.counters
    )


def is_within_exit_rate(roles: Roles, gain: Item, source: Expr) -> bool:
    """The source has a single rate for all who leave it, deaths included, and the gains do not exceed that."""
    losses = [piece for piece in roles.equations[source] if not piece.is_gain]
    if not gain.is_linear or len(losses) != 1 or losses[0].shape != gain.first.shape:
        return False
    gains = [i.first.size for i in roles.ledger.gains if i.first.shape == source and roles.are_kin(source, i.first)]
    spare = (losses[0].size - Add(*gains)).xreplace(roles.model.values)
    return bool(spare.is_nonnegative) and any(
        losses[0] in i.pieces and not roles.is_death(i) for i in roles.ledger.losses
    )
