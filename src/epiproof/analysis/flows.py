"""Matches what leaves one compartment with what enters another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sympy import Add, Expr, Mul, S, Symbol, exp, expand

from epiproof.analysis.pieces import Piece, is_negated, pieces
from epiproof.model.model import Flow, Model


@dataclass(frozen=True)
class Matching:
    pieces: tuple[Piece, ...]
    donors: dict[Piece, tuple[Piece, ...]]  # for a gain, the losses that it comes out of
    left: dict[Piece, Expr]  # for a loss, the share of it that arrives nowhere

    def source(self, gain: Piece) -> Symbol | None:
        return self.donors[gain][0].compartment if gain in self.donors else None


def flows(model: Model) -> tuple[Flow, ...]:
    """One flow for each pair of compartments, with the outside as None. Together they add up to the equations."""
    return flows_of(match(model, pieces(model)), ())[0]


def match(model: Model, pieces: Sequence[Piece]) -> Matching:
    left = {piece: S.One for piece in pieces if not piece.is_gain}
    losses: dict[Expr, list[Piece]] = defaultdict(list)
    # Where both partners are used up, the host gives the flow, not what others shed, such as a virus.
    shed = {p.compartment for p in pieces if p.is_gain} - {
        p.compartment for p in pieces if p.is_gain and not p.shape.is_Symbol
    }
    for loss in sorted(left, key=lambda loss: loss.compartment in shed):
        losses[loss.shape] += [loss] * (not is_implicit(loss))
    used = set().union(*(piece.drivers for piece in pieces))
    # A compartment that only counts cases takes nobody from the one that they go to.
    gains = sorted((p for p in pieces if p.is_gain and not is_implicit(p)), key=lambda p: p.compartment not in used)
    donors: dict[Piece, tuple[Piece, ...]] = {}
    for exact in (True, False):
        for gain in gains:
            options = [loss for loss in losses[gain.shape] if loss.compartment != gain.compartment and left[loss] != 0]
            if gain not in donors and (taken := _take(model, gain, options, left, exact)):
                donors[gain] = taken
    return Matching(tuple(pieces), donors, left)


def is_implicit(piece: Piece) -> bool:
    """Part of a term such as β Z (1 - X) or θ (1 - S - I), whose other end is not a compartment."""
    if piece.pool is None:
        return False
    return not all(is_negated(part) == part.has(piece.compartment) for part in piece.pool.args) or bool(
        piece.drivers - piece.pool.free_symbols
    )


def _take(model: Model, gain: Piece, options: list[Piece], left: dict[Piece, Expr], exact: bool) -> tuple[Piece, ...]:
    for loss in options:
        if exact:
            share = (
                S.One if (gain.number, gain.coefficient, left[loss]) == (-loss.number, loss.coefficient, 1) else None
            )
        else:
            share = Mul(-gain.number / loss.number, quotient(gain.coefficient, loss.coefficient), evaluate=False)
        if share is not None and is_share(model, share):
            rest = expand(left[loss] - share.doit())
            if not (rest.is_number and rest < 0):
                left[loss] = rest
                return (loss,)
    for source in dict.fromkeys(() if exact else (loss.compartment for loss in options)):
        parts = [o for o in options if o.compartment == source and left[o] == 1 and is_share(model, o.size / gain.size)]
        if len(parts) > 1 and expand(Add(*(part.size for part in parts)) - gain.size) == 0:
            left.update(dict.fromkeys(parts, S.Zero))
            return tuple(parts)
    return ()


def quotient(above: Expr, below: Expr) -> Expr:
    """SymPy would not cancel a Piecewise, but divide into its branches."""
    common = set(Mul.make_args(above)) & set(Mul.make_args(below))
    top, bottom = (Mul(*(factor for factor in Mul.make_args(side) if factor not in common)) for side in (above, below))
    return top / bottom


def is_share(model: Model, factor: Expr) -> bool:
    """Whether it reads as a proportion: a number or a value up to 1, 1 - p, or a product of these."""
    if factor.is_Mul:
        return all(is_share(model, part) for part in factor.args)
    if factor.is_Add:
        constant, rest = factor.as_coeff_Add()
        return bool(0 < constant <= 1) and all(map(is_negated, Add.make_args(rest)))
    if isinstance(factor, exp):
        return is_negated(factor.args[0])
    value = model.values.get(factor, S.One) if factor.is_Symbol else factor
    return bool(value.is_number and 0 <= value <= 1)


def flows_of(matching: Matching, infections: Collection[Piece]) -> tuple[tuple[Flow, ...], tuple[Flow, ...]]:
    """One flow for each pair of compartments, and those of them that are new infections."""
    chunks: dict[tuple[int, Symbol, Expr], list[tuple[Piece, tuple[Symbol | None, Symbol | None, bool], Expr]]] = {}
    for piece in matching.pieces:
        whole = is_implicit(piece) or (piece.pool is not None and piece in infections)
        chunk = piece.term.expression if whole else piece.chunk
        if whole or piece.is_gain:
            ends, share = (matching.source(piece), piece.compartment, piece in infections), S.One
        else:
            ends, share = (piece.compartment, None, False), matching.left[piece]
        chunks.setdefault((id(piece.term), piece.compartment, chunk), []).append((piece, ends, share))
    rates: dict[tuple[Symbol | None, Symbol | None, bool], list[tuple[Expr, Piece]]] = defaultdict(list)
    for (_, _, chunk), members in chunks.items():
        first, ends, share = members[0]
        if all(member[1:] == (ends, share) for member in members):
            rates[ends] += [(Mul(share, chunk), first)] * (share != 0)
        else:
            for piece, ends, share in members:
                rates[ends] += [(Mul(share, piece.rate), piece)] * (share != 0)
    found = {
        ends: Flow(ends[0], ends[1], _gathered([rate for rate, _ in parts]), parts[0][1].term.span)
        for ends, parts in rates.items()
        if parts
    }
    return tuple(found.values()), tuple(flow for ends, flow in found.items() if ends[2])


def _gathered(rates: list[Expr]) -> Expr:
    """(γ + μ) I rather than γ I + μ I."""
    common = [factor for factor in Mul.make_args(rates[0]) if all(factor in Mul.make_args(rate) for rate in rates)]
    return Mul(*common, Add(*(Mul(*(f for f in Mul.make_args(rate) if f not in common)) for rate in rates)))
