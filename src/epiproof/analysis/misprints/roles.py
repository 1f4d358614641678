"""What a gain or loss with no other end may innocently be: a birth, a death, shedding, or an effect of scaling."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

from sympy import Add, Expr, Mul, Symbol

from epiproof.algebra.graphs import components, reachable
from epiproof.analysis.misprints.ledger import Item, Ledger
from epiproof.analysis.misprints.repairs import have_one_stem
from epiproof.analysis.pieces import Piece

_DEATH = re.compile(r"death|mortal|\bdie|kematian|meninggal", re.IGNORECASE)
_DEATH_LETTERS = {"μ": 2, "d": 2, "α": 1, "δ": 1}


class Roles:
    def __init__(self, ledger: Ledger, infected: Collection[Symbol]) -> None:
        self.ledger, self.model, self.infected = ledger, ledger.model, set(infected)
        self.transfers = [(loss, gain) for loss, gain in ledger.transfers if loss.compartment != gain.compartment]
        self.onward: dict[Symbol, set[Symbol]] = {state: set() for state in self.model.states}
        for loss, gain in self.transfers:
            self.onward[loss.compartment].add(gain.compartment)
        self.equations: dict[Symbol, list[Piece]] = {state: [] for state in self.model.states}
        for piece in ledger.pieces:
            self.equations[piece.compartment].append(piece)
        self.matched = {piece for transfer in self.transfers for piece in transfer}
        self.connected = {piece.compartment for piece in self.matched}
        self.varying = set(self.model.states)
        self.varying |= {name for name, meaning in self.model.meanings.items() if meaning.free_symbols & self.varying}

    @cached_property
    def deaths(self) -> dict[Expr, set[Symbol]]:
        """Each rate per head at which several compartments lose members to the outside, with those compartments."""
        losses = defaultdict(list)
        for item in self.ledger.losses:
            if not item.drains and item.part == 1:
                losses[item.written / item.compartment].append(item)
        shared = (rate for rate, items in losses.items() if len({self.place(item.first) for item in items}) > 1)
        losers = {rate: {item.compartment for item in losses[rate]} for rate in shared}
        return {rate: members for rate, members in losers.items() if len(members) > 1 and not rate.is_number}

    def is_death(self, loss: Item) -> bool:
        """A death that others share, and that is not written twice."""
        twins = (o for o in self.ledger.losses if (o.compartment, o.written) == (loss.compartment, loss.written))
        return loss.written / loss.compartment in self.deaths and len(list(twins)) == 1

    def looks_like_death(self, loss: Item) -> int:
        """3 by its description, 2 or 1 by its letter, else 0. This ranks repairs; it never decides whether to warn."""
        rate = loss.first.coefficient
        if any(p.symbol == rate and _DEATH.search(p.description) for p in self.model.parameters):
            return 3
        return max((rank for letter, rank in _DEATH_LETTERS.items() if have_one_stem(str(rate), letter)), default=0)

    @cached_property
    def _joined(self) -> dict[Symbol, int]:
        shapes = {piece.shape for piece in self.ledger.pieces}
        sums = {total for whole in (*shapes, *self.model.meanings.values()) for total in whole.atoms(Add)}
        totals = [total.args for total in sums if set(total.args) <= self.onward.keys()]
        return self._classes([*totals, *([source, *targets] for source, targets in self.onward.items())])

    @cached_property
    def population(self) -> dict[Symbol, int]:
        """A number for each compartment. Flows, a total such as N, and a common death rate make one population."""
        classes = defaultdict(list)
        for state, number in self._joined.items():
            classes[number].append(state)
        return self._classes([*classes.values(), *self.deaths.values()])

    def _classes(self, sets: Iterable[Collection[Symbol]]) -> dict[Symbol, int]:
        graph: dict[Symbol, set[Symbol]] = {state: set() for state in self.model.states}
        for first, *others in sets:
            for other in others:
                graph[first].add(other)
                graph[other].add(first)
        return {state: number for number, members in enumerate(components(graph)) for state in members}

    @cached_property
    def catalysts(self) -> set[Symbol]:
        """Those that set the rate at which another compartment loses members."""
        losses = (p for p in self.ledger.pieces if not p.is_gain and p.compartment in p.drivers)
        return set().union(*(piece.drivers - {piece.compartment} for piece in losses))

    def are_kin(self, source: Symbol, gain: Piece) -> bool:
        """Whether what makes up the gain is of one kind with the members of `source`."""
        target = gain.compartment
        if self._joined[source] == self._joined[target]:
            return True
        # What is made inside a cell is lost with it, at a rate that only those two share.
        if gain.shape.is_Symbol and {source, target} in self.deaths.values() and self.onward[target] & self.catalysts:
            return False
        # A pathogen or a predator may be washed out at the same rate as its host.
        feeds = target in self.catalysts and (gain.shape.is_Symbol or target in gain.drivers)
        return self.population[source] == self.population[target] and (target in self.connected or not feeds)

    def is_infection(self, source: Symbol, gain: Piece) -> bool:
        """A contact that moves members on from a class that, unlike prey, does not breed."""
        fed = any(piece.is_gain and piece.drivers for piece in self.equations[source])
        return len(gain.drivers) > 1 and source in gain.drivers and gain.compartment in self.connected and not fed

    def other_uses(self, factor: Expr, *items: Item) -> int:
        """How often a factor serves elsewhere, in a flow, a loss or a constant inflow."""
        own = {self.place(piece) for item in items for piece in item.pieces}
        return sum(self.place(piece) not in own for piece in self._users.get(factor, ()))

    def place(self, piece: Piece) -> object:
        """What the author wrote once. In a model split into groups, that is all the copies of a term."""
        return piece.term.span if self.model.groups and piece.term.span else piece

    @cached_property
    def _users(self) -> dict[Expr, list[Piece]]:
        users = defaultdict(list)
        for piece in (piece for piece in self.ledger.pieces if not piece.is_gain or not piece.drivers):
            for factor in {*Mul.make_args(piece.chunk), *piece.chunk.free_symbols, *piece.coefficient.free_symbols}:
                users[factor].append(piece)
        return users

    def is_borrowed(self, factor: Expr, item: Item) -> bool:
        """Whether a factor of the item has another job in the model, which a rate of shedding or death would not."""
        if factor.is_number:
            return False
        users = [piece for piece in self._users.get(factor, ()) if piece not in item.pieces]
        # A rate per head cannot also be a rate per contact.
        if not item.is_linear and any(piece.coefficient == factor and piece.shape.is_Symbol for piece in users):
            return True
        if item.first.is_gain:
            return any(piece.compartment != item.compartment or piece in self.matched for piece in users)
        twice = any((piece.compartment, piece.chunk) == (item.compartment, item.written) for piece in users)
        return twice or any(piece in self.matched or piece.is_gain for piece in users)

    @cached_property
    def scaling(self) -> set[Piece]:
        """In proportions, deaths at the rate α i raise every class x by α i x."""
        gains = [p for p in self.ledger.pieces if p.is_gain and p.compartment in p.drivers and not p.shape.is_Symbol]
        lost = {piece.shape for piece in self.ledger.pieces if not piece.is_gain}
        if not gains or not any(len(item.drivers) > 1 for item in self.ledger.gains):
            return set()
        per_head = {piece: piece.rate / piece.compartment for piece in gains}
        raised = Counter(rate for rate, _ in {(rate, piece.compartment) for piece, rate in per_head.items()})
        left = {piece for item in self.ledger.gains for piece in item.pieces}
        return {
            piece
            for piece, rate in per_head.items()
            if raised[rate] > 1 and piece in left and piece.shape / piece.compartment in lost
        }

    @cached_property
    def newborn(self) -> list[Piece]:
        """Inflows that are constant, or that the whole of a sum such as N brings about."""
        gains = [piece for piece in self.ledger.pieces if piece.is_gain]
        parents = Counter((id(piece.term), piece.chunk) for piece in gains if piece.shape.is_Symbol)
        left = {piece for item in self.ledger.gains for piece in item.pieces}
        return [
            piece
            for piece in gains
            if (not piece.drivers and (piece in left or piece.pool is not None))
            or parents[id(piece.term), piece.chunk] > 1
            or any(factor.is_Add for factor in Mul.make_args(piece.shape))
        ]

    @cached_property
    def breeding(self) -> list[Piece]:
        """The newborn, and what a compartment gains by its own growth."""
        growth = [item.first for item in self.ledger.gains if item.drivers == {item.compartment}]
        growth += [gain for loss, gain in self.ledger.transfers if loss.compartment == gain.compartment]
        return [*self.newborn, *growth]

    def is_birth_rate(self, piece: Piece) -> bool:
        """Whether its coefficient holds a rate at which others are born."""
        names = {factor for factor in Mul.make_args(piece.coefficient) if factor.is_Symbol}
        names -= self.ledger.proportions.certain
        return any(p is not piece and not names.isdisjoint(Mul.make_args(p.coefficient)) for p in self.breeding)

    def is_birth(self, gain: Item) -> bool:
        """Certainly so: a constant or population-wide inflow, or a share of one that some class passes on."""
        piece = gain.first
        if piece in self.newborn:
            return True
        factors = Mul.make_args(piece.coefficient)
        if not gain.is_linear or not self.is_birth_rate(piece):
            return False
        fertility = any(p.drivers and p.coefficient == piece.coefficient for p in self.newborn)
        if fertility and not any(p.rate == piece.rate for p in self.newborn):
            return True
        siblings = (p for p in self.equations[piece.compartment] if p.is_gain and p.drivers)
        return len(factors) > 1 or any(p.coefficient == piece.coefficient and p.shape != piece.shape for p in siblings)

    def may_be_birth(self, gain: Item) -> bool:
        """It closes a life cycle in a population that has no other recruits, or passes infection to offspring."""
        target = gain.compartment
        alike = {s for s in self.model.states if (s in self.infected) == (target in self.infected)}
        later = reachable({state: self.onward[state] & alike for state in self.onward}, [target])
        if target in self.infected and gain.drivers <= later:
            return True
        if any(self.population[piece.compartment] == self.population[target] for piece in self.newborn):
            return False
        others = (item for item in self.ledger.gains if item.compartment == target)
        return any(
            item.drivers & later for item in others if target not in self.infected or item.drivers <= self.infected
        )
