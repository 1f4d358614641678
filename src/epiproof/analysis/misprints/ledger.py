"""Strikes out each loss against the gains that it becomes, and keeps what is left over.

This is stricter than `analysis.flows`, which must read every model somehow and so takes any small factor for a share.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sympy import Add, Expr, Mul, S, Symbol

from epiproof.algebra.graphs import components
from epiproof.analysis.flows import is_implicit
from epiproof.analysis.misprints.proportions import Proportions, multiplied_out
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.model.model import Model, Term


@dataclass(frozen=True, eq=False)
class Item:
    """A gain or loss with no other end: the share `part` of some pieces of one term, `written` as the author has it."""

    pieces: tuple[Piece, ...]
    written: Expr
    part: Expr = S.One

    @property
    def first(self) -> Piece:
        return self.pieces[0]

    @property
    def compartment(self) -> Symbol:
        return self.first.compartment

    @property
    def term(self) -> Term:
        return self.first.term

    @cached_property
    def drivers(self) -> frozenset[Symbol]:
        return frozenset().union(*(piece.drivers for piece in self.pieces))

    @cached_property
    def is_linear(self) -> bool:
        return all(piece.shape.is_Symbol for piece in self.pieces)

    @cached_property
    def drains(self) -> bool:
        return not self.first.is_gain and not all(vanishes(p.shape, [p.compartment]) for p in self.pieces)


@dataclass
class Split:
    """A loss, and the gains that each take a share of it."""

    loss: Piece
    shares: list[tuple[Piece, Expr]] = field(default_factory=list)

    @property
    def rest(self) -> Expr:
        return multiplied_out(1 - Add(*(share for _, share in self.shares)))


class Ledger:
    def __init__(self, model: Model, pieces: Sequence[Piece]) -> None:
        self.model, self.pieces = model, pieces
        self.proportions = Proportions(model, pieces)
        active = {p.compartment for p in pieces if not p.is_gain}.union(*(p.drivers for p in pieces))
        self.counters = set(model.states) - active
        self.transfers: list[tuple[Piece, Piece]] = []  # a loss, and a gain that it becomes
        self.unbalanced: list[list[Piece]] = []  # pieces with one rate, shares aside, that do not cancel
        left = [piece for cluster in _clusters(pieces) for piece in self._strike_out(cluster) if not is_implicit(piece)]
        self.splits = self._share_out(left)
        self.transfers += [(s.loss, gain) for s in self.splits if s.rest == 0 for gain, _ in s.shares]
        parts = {gain: S.Zero for split in self.splits for gain, _ in split.shares}
        parts |= {s.loss: self.proportions.neat(s.rest) or S.Zero for s in self.splits}
        items = self._items((piece, parts.get(piece, S.One)) for piece in left)
        self.gains = [item for item in items if item.first.is_gain]
        self.losses = [item for item in items if not item.first.is_gain]

    def _strike_out(self, cluster: list[Piece]) -> list[Piece]:
        losses = [piece for piece in cluster if not piece.is_gain]
        # A compartment that only counts cases takes nobody from the one that they go to.
        gains = sorted((piece for piece in cluster if piece.is_gain), key=lambda p: p.compartment in self.counters)
        if len(cluster) == 2 and _cancel(*cluster):  # most flows, and quickly told
            self.transfers.append((losses[0], gains[0]))
            return []
        for takers in (gains, [g for g in gains if g.compartment not in self.counters]) if losses and gains else ():
            rest = net([*losses, *takers]) if takers else S.One
            # Where rates are bare numbers, one of them may well hold the deaths too.
            if rest == 0 or (rest.is_number and rest < 0):
                self.transfers += [(loss, gain) for loss in losses for gain in takers if rest == 0]
                return []
        self.unbalanced += [cluster] * (len(cluster) > 1)
        left = []
        for gain in gains:
            twins = [loss for loss in losses if _cancel(loss, gain)]
            if twins:
                self.transfers.append((twins[0], gain))
                losses.remove(twins[0])
            else:
                left.append(gain)
        return left + losses

    def _share_out(self, left: list[Piece]) -> list[Split]:
        """A gain takes its share from a loss that is still free, or else overdraws one that is spoken for."""
        options: dict[Expr, dict[Piece, Piece | None]] = defaultdict(dict)
        for loss, taker in [*((piece, None) for piece in left if not piece.is_gain), *self.transfers]:
            if taker is None or loss.size == taker.size:
                options[loss.shape].setdefault(loss, taker)
        splits: dict[Piece, Split] = {}
        for gain in (piece for piece in left if piece.is_gain):
            offers = [(loss, gain.size / loss.size, taker) for loss, taker in options[gain.shape].items()]
            offers = [
                (loss, share, taker)
                for loss, share, taker in offers
                if self.proportions.is_share(share) and not (taker and 1 in (share, loss.coefficient))
            ]
            if offers:
                loss, share, taker = min(offers, key=lambda o: (o[2] is not None, len(Mul.make_args(o[1]))))
                if gain.compartment not in self.counters or not taker:
                    splits.setdefault(loss, Split(loss, [(taker, S.One)] if taker else [])).shares.append((gain, share))
        return list(splits.values())

    def _items(self, left: Iterable[tuple[Piece, Expr]]) -> list[Item]:
        """Pieces go back together where none of a summand such as λ S was struck out."""
        sizes = Counter((id(piece.term), piece.chunk) for piece in self.pieces)
        chunks: dict[tuple[int, Expr, Expr], list[Piece]] = defaultdict(list)
        for piece, part in left:
            if part != 0:
                chunks[id(piece.term), piece.chunk, part].append(piece)
        items = []
        for (term, chunk, part), members in chunks.items():
            if len(members) == sizes[term, chunk] > 1 and len({(p.rate, p.is_gain) for p in members}) > 1:
                whole = len({piece.is_gain for piece in members}) == 1
            else:
                whole = len(members) == sizes[term, chunk] == 1
            if whole:
                items.append(Item(tuple(members), chunk, part))
            else:
                items += [Item((p,), chunk if p.rate == self.model.expand(chunk) else p.rate, part) for p in members]
        return items


def _cancel(first: Piece, second: Piece) -> bool:
    return (first.number, first.coefficient) == (-second.number, second.coefficient)


def net(pieces: Iterable[Piece]) -> Expr:
    """The sum of the signed coefficients."""
    return Add(*(piece.number * multiplied_out(piece.coefficient) for piece in pieces))


def _clusters(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """γ I, p γ I and (1 - p) γ I belong together, because multiplied out they have products in common."""
    shapes: dict[Expr, dict[Piece, set[Piece]]] = defaultdict(dict)
    seen: dict[tuple[Expr, Expr], Piece] = {}
    for piece in pieces:
        graph = shapes[piece.shape]
        graph[piece] = set()
        for product in Add.make_args(multiplied_out(piece.coefficient)):
            other = seen.setdefault((piece.shape, product.as_coeff_Mul()[1]), piece)
            graph[piece].add(other)
            graph[other].add(piece)
    return [cluster for graph in shapes.values() for cluster in components(graph)]
