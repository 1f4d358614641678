"""Other formulas that may fairly be called R0: a power of ours, or ours under another split into new infections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice, permutations

from sympy import Add, Expr, Max, Rational, Symbol

from epiproof.algebra.calculus import as_float
from epiproof.algebra.graphs import reachable
from epiproof.analysis.claims.assertions import Compares, Probe
from epiproof.analysis.claims.formula import is_proved, probes
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import DiseaseFree, disease_free
from epiproof.analysis.generation import Split, cores_of, generation, split, split_by
from epiproof.analysis.notation import notation
from epiproof.analysis.pieces import Piece
from epiproof.analysis.radius import Symbolic, maximum
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import ReproductionNumber
from epiproof.analysis.theorems.question import Question, r0_symbols
from epiproof.model.claims import reproduction_symbol
from epiproof.text.messages import Message, joined, msg

_POWERS = [Rational(power) for power in ("1", "2", "1/2", "3", "1/3", "4", "2/3", "3/2")]
_MOST_SPLITS = 64


def convention(question: Question, symbol: Symbol, claimed: Expr) -> Message | None:
    """The convention under which `claimed` is proved to be this reproduction number."""
    cores = r0_symbols(question.context)[symbol]
    if found := _matching(question, cores, claimed):
        return found
    if not isinstance(claimed, Max) or len(claimed.args) != len(cores) or len(cores) > 3:
        return None
    for order in permutations(claimed.args):
        parts = [_matching(question, [core], part) for core, part in zip(cores, order, strict=True)]
        if all(parts):
            return joined(*dict.fromkeys(part for part in parts if part and part.template != _SAME.template))
    return None


_SAME = msg("It is R0 itself.")


def _matching(question: Question, cores: Sequence[int], claimed: Expr) -> Message | None:
    context, free = question.context, disease_free(question.context)
    tests = probes(question)[:6]
    if not tests or not isinstance(free, DiseaseFree) or free.formulas is None:
        return None
    for chosen in islice(_splits(context, cores), _MOST_SPLITS):
        for power in _agreeing_powers(context, chosen, cores, claimed, tests):
            formula = context.attempt(1.5, _formula, context, free, chosen, cores)
            if formula is not None and is_proved(question, Compares(formula**power), claimed):
                return _told(context, chosen, power)
    return None


def _agreeing_powers(
    context: Context, chosen: Split, cores: Sequence[int], claimed: Expr, tests: Sequence[Probe]
) -> list[Rational]:
    powers = _POWERS
    for probe in tests:
        found = generation(context, chosen, probe.instance.values, probe.instance.disease_free or {})
        if found is None:
            return []
        radius, value = max(as_float(found.radii[core]) for core in cores), as_float(probe.value(claimed))
        if not (powers := [power for power in powers if abs(radius ** float(power) - value) <= 1e-9 * abs(value)]):
            break
    return powers


def _formula(context: Context, free: DiseaseFree, chosen: Split, cores: Sequence[int]) -> Expr | None:
    general = Symbolic(context, free, chosen)
    radii = [general.radius(context.infection.cores[core]) for core in cores]
    return None if None in radii else maximum([notation(context).full(radius.short) for radius in radii if radius])


def _splits(context: Context, cores: Sequence[int], *, progression: bool = True) -> Iterator[Split]:
    """Ours first. Any gain may join the new infections, and one may leave them if that closes no cycle in V."""
    ours, inside = split(context), {state for core in cores for state in context.infection.cores[core]}
    groups: dict[tuple[Symbol, frozenset[Symbol], bool], list[Piece]] = defaultdict(list)
    for piece in context.pieces:
        links = len(piece.drivers & inside) == 1 or piece.pool is not None or piece.shape.is_Add
        if links and piece.compartment in inside and piece.drivers & inside and (piece.is_gain or piece in ours.new):
            drivers = piece.drivers & inside if piece.pool is None else frozenset()
            groups[piece.compartment, drivers, piece in ours.new].append(piece)
    # Plain progression is the last thing that an author would call a new infection.
    ranked = sorted(groups.values(), key=lambda group: context.matching.source(group[0]) in inside)
    movable = [group for group in ranked if progression or context.matching.source(group[0]) not in inside]
    yield ours
    for count in range(1, len(movable) + 1):
        for moved in combinations(movable, count):
            new = ours.new ^ {piece for group in moved for piece in group}
            graph: dict[Symbol, set[Symbol]] = defaultdict(set)
            for piece in (piece for group in ranked for piece in group if piece not in new and piece.is_gain):
                for driver in piece.drivers & inside:
                    graph[driver].add(piece.compartment)
            if not any(
                piece.drivers & reachable(graph, [piece.compartment]) for piece in ours.new - new if piece.is_gain
            ):
                yield split_by(context, new)


def _told(context: Context, chosen: Split, power: Rational) -> Message:
    ours, parts = split(context).new, []
    for pieces, sentence in (
        (chosen.new - ours, msg("It counts {terms} as new infections too.")),
        (ours - chosen.new, msg("It counts {terms} as a transition, not as new infections.")),
    ):
        if pieces:
            parts.append(
                sentence.fill(terms=[piece.rate for piece in context.pieces if piece in pieces and piece.is_gain])
            )
    if power != 1:
        parts.append(msg("It is the spectral radius of the next-generation matrix to the power {power}.", power=power))
    return joined(*parts, msg("That is another convention, with the same threshold at 1.")) if parts else _SAME


def of_number(context: Context, cores: Sequence[int], probe: Probe, claimed: Expr, width: Expr) -> Message | None:
    """A printed number has too few digits to tell many conventions apart, so it must match to four."""
    value = as_float(probe.value(claimed))
    if not value > 0 or not width <= 1e-3 * value:
        return None
    for chosen in islice(_splits(context, cores, progression=False), 8):
        found = generation(context, chosen, probe.instance.values, probe.instance.disease_free or {})
        radius = max(as_float(found.radii[core]) for core in cores) if found else 0
        # A power is a convention only where infection takes that many steps to come round.
        steps = len({piece.compartment for piece in chosen.new})
        for power in range(1, min(steps, 3) + 1):
            if abs(radius**power - value) <= max(float(width), 1e-12 * value):
                return _told(context, chosen, Rational(power))
    return None


def omission(question: Question, symbol: Symbol, claimed: Expr) -> Message | None:
    """What a false formula for R0 leaves out."""
    context, r0 = question.context, reproduction(question.context)
    tests = probes(question)
    if not isinstance(r0, ReproductionNumber) or r0.formula is None or not tests:
        return None
    diseases = context.infection.diseases
    for disease in diseases if len(r0_symbols(context)[symbol]) > 1 else ():
        if _matching(replace(question), cores_of(context, disease), claimed):
            others = [other.name for other in diseases if other != disease]
            return msg(
                "It is the reproduction number of {name} alone, and leaves out that of {others}.",
                name=disease.name,
                others=others,
            )
    for count in range(1, min(len(r0.routes), 6)):
        for kept in combinations(r0.routes, count):
            if all(
                Compares(Add(*(route.formula for route in kept))).truth(claimed, probe) is not False for probe in tests
            ):
                missing = [Symbol(route.name) for route in r0.routes if route not in kept]
                return msg("It leaves out the infections that {names} cause.", names=missing)
    own = next((part.formula for name, part in r0.diseases.items() if reproduction_symbol(name) == symbol), r0.formula)
    absent = [
        p.symbol
        for p in context.model.parameters
        if own is not None and own.has(p.symbol) and not claimed.has(p.symbol)
    ]
    return msg("It leaves out {names}, on which R0 depends.", names=absent) if absent else None
