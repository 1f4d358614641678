"""What the equations say before any is solved: infected compartments, conserved totals and the invariant region."""

from __future__ import annotations

from sympy import Symbol

from epiproof.analysis.results import Structure, Total
from epiproof.report.display import describe
from epiproof.report.sections.theorems import in_brief
from epiproof.report.sections.words import document, listing
from epiproof.text.document import Block, Bullets, Document, Inline
from epiproof.text.formulas.written import Chain, chain
from epiproof.text.messages import Message, msg


@describe.register
def structure_document(structure: Structure) -> Document:
    return document(None, None, in_short(structure))


def in_short(structure: Structure, *, working: bool = False) -> list[Block]:
    facts = [*infected(structure), *conserved(structure)]
    if structure.region:
        facts.append(msg("Invariant region: {limits}.", limits=tuple(map(limit, structure.region))))
    theorems = (block for t in (structure.nonnegative, structure.bounded) for block in in_brief(t, working=working))
    return [Bullets(tuple(facts)), *theorems]


def infected(structure: Structure) -> list[Message]:
    if not structure.infected:
        return []
    facts = [_infected(structure.infected)]
    if len(structure.diseases) > 1:
        each = (msg("{name} ({parts})", name=d.name, parts=d.compartments) for d in structure.diseases)
        facts.append(msg("The model has {count} diseases: {each}.", count=len(structure.diseases), each=listing(each)))
    return facts


def _infected(compartments: tuple[Symbol, ...]) -> Message:
    if len(compartments) == 1:
        return msg("The infected compartment is {name}.", name=compartments[0])
    return msg("The infected compartments are {names}.", names=listing(compartments))


def conserved(structure: Structure) -> list[Inline]:
    return [msg("The total {total} stays constant.", total=chain(*_named(t), *_value(t))) for t in structure.conserved]


def limit(total: Total) -> Chain:
    return chain(*_named(total), *(("≤", total.bound) if total.bound is not None else ()), *_value(total))


def _named(total: Total) -> tuple[object, ...]:
    return (total.symbol,) if total.symbol == total.expression else (total.symbol, "=", total.expression)


def _value(total: Total) -> tuple[object, ...]:
    if total.value is None or getattr(total.bound, "is_Number", False):
        return ()
    return "=" if float(f"{total.value:.6g}") == total.value else "≈", total.value
