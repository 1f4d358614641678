"""Shares of one flow that do not add up to the whole of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import Add, Expr, Mul, Rational, S

from epiproof.analysis.misprints.ends import Pair
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Item, Split
from epiproof.analysis.misprints.mismatches import report
from epiproof.analysis.misprints.proportions import is_complement, multiplied_out
from epiproof.analysis.misprints.roles import Roles
from epiproof.analysis.pieces import Piece
from epiproof.model.catalogue.misprints import SHARES

Shares = Sequence[tuple[Piece, Expr]]
_ROUNDING = Rational(11, 1000)  # three thirds are often printed as 0.33 each


def uneven_shares(roles: Roles, findings: Findings) -> None:
    for split in roles.ledger.splits:
        loss = split.loss
        shares = _by_term([s for s in split.shares if _takes_members(roles, split, *s)])
        if not shares or findings.explains(loss, *(gain for gain, _ in shares)):
            continue
        if len(split.shares) == 1:
            _lone_share(roles, findings, split)
        elif loss.coefficient != 1 and _is_uneven(roles, shares, must_be_whole=_must_be_whole(roles, split)):
            _report(roles, findings, loss.chunk, shares, loss)
    for whole, shares in _inflows(roles):
        if not findings.explains(*(gain for gain, _ in shares)) and _is_uneven(roles, shares, must_be_whole=False):
            _report(roles, findings, whole, shares)


def _takes_members(roles: Roles, split: Split, gain: Piece, share: Expr) -> bool:
    """Unlike a yield, a tally or a birth."""
    source, target = split.loss.compartment, gain.compartment
    if roles.is_birth_rate(split.loss):
        return False
    if roles.are_kin(source, gain) or roles.is_infection(source, gain):
        return True
    is_proportion = roles.ledger.proportions.apart(share)[0] != 1
    if target in roles.infected:
        return is_proportion or target in roles.connected or roles.population[source] == roles.population[target]
    return target in roles.connected and any(map(is_complement, Mul.make_args(share)))


def _by_term(shares: Shares) -> Shares:
    """(1 + p) β S I is two pieces, but one share."""
    terms: dict[int, list[tuple[Piece, Expr]]] = {}
    for gain, share in shares:
        terms.setdefault(id(gain.term), []).append((gain, share))
    return [(members[0][0], Add(*(share for _, share in members))) for members in terms.values()]


def _must_be_whole(roles: Roles, split: Split) -> bool:
    """The rest cannot be deaths from the disease, nor go to a class that the author left out."""
    source = split.loss.compartment
    if not all(_takes_members(roles, split, gain, share) for gain, share in split.shares):
        return False
    has_removed = any(targets - roles.infected for state, targets in roles.onward.items() if state in roles.infected)
    return has_removed and (len(split.loss.drivers) > 1 or source not in roles.catalysts)


def _lone_share(roles: Roles, findings: Findings, split: Split) -> None:
    """β V I leaves and σ β V I arrives: nobody dies at the moment of infection, so σ is missing from the loss."""
    loss, (gain, share) = split.loss, split.shares[0]
    is_plain = all(factor.is_Symbol or is_complement(factor) for factor in Mul.make_args(share))
    kin = roles.are_kin(loss.compartment, gain) and gain.compartment != loss.compartment
    if (
        is_plain
        and kin
        and len(loss.drivers) > 1
        and gain.compartment in roles.infected
        and _must_be_whole(roles, split)
    ):
        pair = Pair(Item((loss,), loss.chunk), Item((gain,), gain.chunk), S.One, share)
        report(roles, findings, pair, in_loss=True)


def _inflows(roles: Roles) -> Iterator[tuple[Expr, Shares]]:
    """Recruitment that is divided, such as (1 - p) Λ and p Λ."""
    births = [item for item in roles.ledger.gains if roles.is_birth(item)]
    wholes = {roles.ledger.proportions.apart(item.written)[1]: None for item in births}
    for whole in wholes:
        shares = [(item.first, item.written / whole) for item in births]
        shares = [(gain, share) for gain, share in shares if roles.ledger.proportions.is_share(share)]
        divided = any(share.free_symbols & roles.ledger.proportions.certain for _, share in shares)
        if divided and len({roles.population[gain.compartment] for gain, _ in shares}) == 1:
            yield whole, shares


def _is_uneven(roles: Roles, shares: Shares, *, must_be_whole: bool) -> bool:
    rest = multiplied_out(1 - Add(*(share for _, share in shares)))
    value = rest.xreplace(roles.model.values)
    if len(shares) < 2 or (value.is_number and bool(abs(value) < _ROUNDING) and not rest.has(*_complemented(shares))):
        return False
    if roles.ledger.proportions.neat(rest) is None:
        return value != 0
    if _complemented(shares) or not value.is_number:
        return False
    return must_be_whole or bool(value < 0)


def _complemented(shares: Shares) -> set[Expr]:
    return {s for _, share in shares for f in Mul.make_args(share) if is_complement(f) for s in f.free_symbols}


def _report(roles: Roles, findings: Findings, whole: Expr, shares: Shares, *explained: Piece) -> None:
    total = Add(*(share for _, share in shares))

    def mended(share: Expr) -> Expr | None:
        return roles.ledger.proportions.neat(multiplied_out(1 - total + share))

    def fit(entry: tuple[Piece, Expr]) -> tuple[bool, int]:
        uses = sum(piece.coefficient.has(name) for name in entry[1].free_symbols for piece in roles.ledger.pieces)
        return mended(entry[1]) is not None, uses

    gain, share = max(reversed(shares), key=fit)
    value = total.xreplace(roles.model.values)
    warning = SHARES.at(
        gain.term.span,
        whole=whole,
        shares=[share for _, share in shares],
        total=float(value) if value.is_number else total,
        wrong=Mul(share, whole),
        right=Mul(mended(share) or 1 - total + share, whole),
    )
    findings.add(warning, *explained, *(piece for piece, _ in shares))
