"""Which compartments are infected, which pieces are new infections, and which diseases there are.

Nothing goes by a compartment's name. An infection is a nonlinear gain that takes from one compartment at a rate set by
another, and that leads back to more of that other. The infected set is the least siphon around the infections: a set
that stays empty once it is empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sympy import Expr, Mul, Symbol

from epiproof.algebra.graphs import components, reachable
from epiproof.analysis.flows import Matching, is_share
from epiproof.analysis.pieces import Piece, is_negated, summands, vanishes
from epiproof.model.model import Disease, Model


@dataclass(frozen=True)
class Contact:
    """A gain that `catalysts` bring about, at the cost of `sources`; none if the class is left implicit."""

    piece: Piece
    sources: frozenset[Symbol]
    catalysts: frozenset[Symbol]
    balanced: bool

    @property
    def target(self) -> Symbol:
        return self.piece.compartment


@dataclass(frozen=True)
class Infection:
    infected: tuple[Symbol, ...]
    new: frozenset[Piece]
    susceptible: frozenset[Symbol]
    cores: tuple[tuple[Symbol, ...], ...]  # the compartments of each cycle of transmission
    diseases: tuple[Disease, ...]
    leak: tuple[Piece, ...] = ()  # a chain of gains that feeds the infected from outside, so that no siphon exists


def find_infection(model: Model, matching: Matching) -> Infection:
    pieces = _net(matching.pieces)
    contacts = _contacts(pieces, matching)
    graph = _production(model, pieces, contacts)
    cyclic = [c for c in contacts if c.catalysts & reachable(graph, [c.target])]
    cyclic = _without_growth(cyclic, graph, matching) or _expanded_implicit(pieces, graph)
    stated = set(model.infected).union(*(disease.compartments for disease in model.diseases))
    seed = set(model.infected) or stated | _seed(cyclic, graph)
    closed, leak = _siphon(seed, pieces, contacts)
    leak = leak or _whole_population(closed - seed, closed, pieces, contacts, matching)
    infected = seed if leak else closed
    if not model.infected:
        infected = _with_dead_ends(infected, pieces, contacts)
    contacts += [contact for contact in cyclic if contact not in contacts]
    new = _new_infections(model, pieces, contacts, infected)
    cores = _cores(model, pieces, new, infected)
    susceptible = frozenset().union(*(c.sources for c in contacts if c.piece in new)) - infected
    diseases = model.diseases or _diseases(model, pieces, contacts, cores, infected)
    return Infection(_ordered(model, infected), new, susceptible, cores, diseases, leak)


def _ordered(model: Model, chosen: Collection[Symbol]) -> tuple[Symbol, ...]:
    return tuple(state for state in model.states if state in chosen)


def _net(pieces: Sequence[Piece]) -> list[Piece]:
    """Without those that cancel within one equation."""
    totals: dict[tuple[Expr, ...], Expr] = defaultdict(int)
    for piece in pieces:
        totals[piece.compartment, piece.coefficient, piece.shape] += piece.number
    return [p for p in pieces if totals[p.compartment, p.coefficient, p.shape] * p.number > 0]


def _contacts(pieces: Sequence[Piece], matching: Matching) -> list[Contact]:
    losers = defaultdict(set)
    for piece in pieces:
        if not piece.is_gain:
            losers[piece.drivers].add(piece.compartment)
    found = []
    for piece in (piece for piece in pieces if piece.is_gain and not piece.shape.is_Add):
        source = matching.source(piece)
        if piece.pool is not None:
            pool = frozenset().union(*(part.free_symbols for part in piece.pool.args if not is_negated(part)))
            sources, balanced = pool & piece.drivers, False
        elif source in piece.drivers:
            sources, balanced = frozenset([source]), matching.left[matching.donors[piece][0]] == 0
        else:
            sources, balanced = (frozenset(losers[piece.drivers]) & piece.drivers) - {piece.compartment}, False
        if (sources or piece.pool is not None) and piece.drivers - sources:
            found.append(Contact(piece, sources, piece.drivers - sources, balanced))
        elif len(sources) > 1:  # both partners are used up, as virions are by the cells that they enter
            found += [Contact(piece, frozenset([one]), sources - {one}, False) for one in sorted(sources, key=str)]
    return found


def _production(model: Model, pieces: Sequence[Piece], contacts: Sequence[Contact]) -> dict[Symbol, set[Symbol]]:
    """Who leads to more of whom."""
    graph: dict[Symbol, set[Symbol]] = {state: set() for state in model.states}
    by_contact = {contact.piece for contact in contacts}
    for piece in pieces:
        for driver in piece.drivers if piece.is_gain and piece not in by_contact else ():
            graph[driver].add(piece.compartment)
    for contact in contacts:
        for catalyst in contact.catalysts:
            graph[catalyst].add(contact.target)
    return graph


def _without_growth(contacts: list[Contact], graph: dict[Symbol, set[Symbol]], matching: Matching) -> list[Contact]:
    """Leave out what only looks like infection: logistic growth, feeding, and an immune response.

    Infection turns one host into one case. Where some flow does that, a cycle in which none does is a disease only if
    it draws on the same hosts, as a second strain with a misprint would.
    """
    hosts = frozenset().union(*(contact.sources for contact in contacts))
    kept = [
        c
        for c in contacts
        if c.piece.pool is None or c.sources or not (reachable(graph, [c.target]) & hosts and _is_birth(c, contacts))
    ]
    certain = [c for c in kept if c.balanced] or [c for c in kept if c.target not in c.catalysts and c.sources]
    if not certain:
        return kept
    hosts = frozenset().union(*(contact.sources for contact in certain))
    sick = {contact.target for contact in certain}
    cycles = {state for target in sick for state in _cycle(graph, target)} - (hosts - sick)
    predators = {contact.target for contact in kept if contact.sources & cycles} - cycles
    strains = {c.target for c in kept if c.sources & hosts and not matching.source(c.piece)} - hosts - predators
    return [contact for contact in kept if contact.target in cycles | strains]


def _is_birth(contact: Contact, contacts: Sequence[Contact]) -> bool:
    return all(contact.target not in other.catalysts or other.piece.pool is not None for other in contacts)


def _cycle(graph: dict[Symbol, set[Symbol]], state: Symbol) -> set[Symbol]:
    return {other for other in reachable(graph, [state]) if state in reachable(graph, [other])}


def _expanded_implicit(pieces: Sequence[Piece], graph: dict[Symbol, set[Symbol]]) -> list[Contact]:
    """β N I - β I² is β (N - I) I multiplied out."""
    losses = {(piece.compartment, piece.shape) for piece in pieces if not piece.is_gain}
    gains = [p for p in pieces if p.is_gain and (p.compartment, p.shape * p.compartment) in losses]
    return [Contact(p, frozenset(), p.drivers, False) for p in gains if p.drivers & reachable(graph, [p.compartment])]


def _seed(cyclic: Sequence[Contact], graph: dict[Symbol, set[Symbol]]) -> set[Symbol]:
    """Targets and catalysts of those infections whose source could not be brought about by the others alone."""
    targets = {contact.target for contact in cyclic}
    sources = frozenset().union(*(contact.sources for contact in cyclic))
    catalysts = {state for c in cyclic for state in c.catalysts & reachable(graph, [c.target])}
    return targets | (catalysts - sources)


def _siphon(
    seed: Collection[Symbol], pieces: Sequence[Piece], contacts: Sequence[Contact]
) -> tuple[set[Symbol], tuple[Piece, ...]]:
    """The seed with all that feeds it; or, if the outside or the susceptible do, the chain by which they do."""
    sources = frozenset().union(*(c.sources for c in contacts if c.target in seed)) - set(seed)
    fed_from_outside = {piece.compartment for piece in pieces if piece.is_gain and not piece.drivers}
    chains: dict[Symbol, tuple[Piece, ...]] = dict.fromkeys(seed, ())
    while feeding := [p for p in pieces if p.is_gain and p.compartment in chains and not vanishes(p.shape, chains)]:
        piece = min(feeding, key=lambda p: len(p.drivers))
        chain = (*chains[piece.compartment], piece)
        options = sorted(piece.drivers - chains.keys(), key=lambda s: (s in fed_from_outside, s in sources, s.name))
        if not options:
            return set(chains), chain
        chains[options[0]] = chain
    swallowed = [chains[source] for source in sorted(sources, key=str) if source in chains]
    return set(chains), swallowed[0] if swallowed and sources <= chains.keys() else ()


def _whole_population(
    added: set[Symbol], closed: set[Symbol], pieces: Sequence[Piece], contacts: Sequence[Contact], matching: Matching
) -> tuple[Piece, ...]:
    """The gain by which susceptible hosts feed the infected, if that leaves nobody of their population uninfected."""
    links: dict[Symbol, set[Symbol]] = defaultdict(set)
    for gain in matching.donors:
        links[gain.compartment].add(matching.donors[gain][0].compartment)
        links[matching.donors[gain][0].compartment].add(gain.compartment)
    hosts = {s for contact in contacts for s in contact.sources & added if reachable(links, [s]) <= closed}
    return tuple(
        p for p in pieces if p.is_gain and p.compartment in closed - added and p.drivers and p.drivers <= hosts
    )[:1]


def _with_dead_ends(infected: set[Symbol], pieces: Sequence[Piece], contacts: Sequence[Contact]) -> set[Symbol]:
    """Those who are infected but infect nobody: a dead-end host, or a class of co-infection."""
    # Not those who are only quarantined after a contact, nor immune cells, which are absent without infection.
    gains = [piece for piece in pieces if piece.is_gain]
    absent = {p.compartment for p in gains} - {p.compartment for p in gains if not vanishes(p.shape, infected)}
    others = absent.union(*(contact.sources for contact in contacts if contact.target in infected)) - infected
    for contact in (contact for contact in contacts if contact.sources.isdisjoint(others)):
        if contact.balanced and contact.catalysts <= infected and contact.target not in infected:
            wider, leak = _siphon(infected | {contact.target}, pieces, contacts)
            if not leak and wider == infected | {contact.target}:
                infected = wider
    return infected


def _new_infections(
    model: Model, pieces: Sequence[Piece], contacts: Sequence[Contact], infected: set[Symbol]
) -> frozenset[Piece]:
    gains = [piece for piece in pieces if piece.is_gain and piece.compartment in infected]
    if model.new_infections:
        named = [part for expression in model.new_infections for part in _products(model, expression)]
        return frozenset(piece for piece in gains if any(_is_part(model, piece, whole) for whole in named))
    found = {c.piece for c in contacts if c.target in infected and c.catalysts & infected and not c.sources & infected}
    found -= _multiplying([contact for contact in contacts if contact.piece in found])
    moved = {contact.piece for contact in contacts if contact.sources & infected}
    found |= {p for p in gains if p.drivers & infected and p.drivers - infected and not p.shape.is_Add} - moved
    pooled = {id(piece.term) for piece in found if piece.pool is not None}
    return frozenset(found | {piece for piece in pieces if id(piece.term) in pooled})


def _multiplying(contacts: Sequence[Contact]) -> set[Piece]:
    """Beside an infection of real hosts, r B (1 - B / K) is the pathogen's own growth, not an infection."""
    if not any(contact.sources for contact in contacts):
        return set()
    shared = {contact.piece.pool for contact in contacts if contact.catalysts != {contact.target}}
    return {c.piece for c in contacts if not c.sources and c.piece.pool not in shared}


def _products(model: Model, expression: Expr) -> list[Expr]:
    return [Mul(abs(number), *factors) for number, factors in summands(model.expand(expression), model.states)]


def _is_part(model: Model, piece: Piece, whole: Expr) -> bool:
    share = piece.rate / whole
    return not share.has(*model.states) and is_share(model, share)


def _cores(
    model: Model, pieces: Sequence[Piece], new: Collection[Piece], infected: set[Symbol]
) -> tuple[tuple[Symbol, ...], ...]:
    """The cycles of transmission that remain when infection is rare."""
    graph: dict[Symbol, set[Symbol]] = {state: set() for state in _ordered(model, infected)}
    links = [
        p
        for p in pieces
        if p.is_gain and p.compartment in infected and (p.shape.is_Add or len(p.drivers & infected) == 1)
    ]
    for piece in links:
        for driver in piece.drivers & infected:
            graph[driver].add(piece.compartment)
    return tuple(
        tuple(core)
        for core in components(graph)
        if any(p in new and p.compartment in core and not p.drivers.isdisjoint(core) for p in links)
    )


def _diseases(
    model: Model,
    pieces: Sequence[Piece],
    contacts: Sequence[Contact],
    cores: Sequence[tuple[Symbol, ...]],
    infected: set[Symbol],
) -> tuple[Disease, ...]:
    """Each is named after its first compartment that transmits."""
    transmitting = frozenset().union(*(contact.catalysts for contact in contacts))
    found = []
    for core in cores or [_ordered(model, infected)] * bool(infected):
        members = infected if len(cores) <= 1 else _siphon(core, pieces, contacts)[0] & infected
        members = members | {c.target for c in contacts if (c.sources | c.catalysts) & set(core) and not _in(c, cores)}
        name = next((state for state in core if state in transmitting), core[0]).name
        found.append(Disease(name, _ordered(model, members & infected)))
    return tuple(found)


def _in(contact: Contact, cores: Sequence[tuple[Symbol, ...]]) -> bool:
    return any(contact.target in core for core in cores)
