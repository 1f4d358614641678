"""The words and symbols that the sections share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from sympy import Basic, Symbol

from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Equilibrium, Verdict, Where
from epiproof.model.claims import reproduction_symbol
from epiproof.model.model import BASE, Model
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Tone
from epiproof.text.messages import Message, joined, msg

TONES: dict[Verdict, Tone] = {Verdict.HOLDS: "good", Verdict.FAILS: "bad", Verdict.UNDECIDED: "unsure"}
VERDICTS = {Verdict.HOLDS: msg("holds"), Verdict.FAILS: msg("fails"), Verdict.UNDECIDED: msg("not decided")}
STABILITIES = {"stable": msg("stable"), "unstable": msg("unstable"), "marginal": msg("marginal")}
NOTHING = "–"


def document(model: Model | None, title: Inline, blocks: Iterable[Block]) -> Document:
    return Document(title, tuple(blocks), tuple(map(str, model.states)) if model else ())


def model_title(model: Model) -> Inline:
    letters = "".join(state.name[0] for state in model.states)
    # Letters repeat in a model of several populations, and SIR would then be the wrong name.
    named = (
        msg("The {letters} model", letters=letters)
        if len(set(letters)) == len(letters)
        else msg("A model of {count} compartments", count=len(letters))
    )
    title = model.title or named
    return title if model.scenario == BASE else msg("{title}, scenario {name}", title=title, name=model.scenario)


def r0_symbol(model: Model | None = None, disease: str | None = None) -> Symbol:
    """R0, or a script R where the model has an R0 of its own."""
    names = () if model is None else (*model.states, *(parameter.symbol for parameter in model.parameters))
    taken = any(symbol.name in ("R0", "R_0") for symbol in names)
    return Symbol("ℛ0") if taken and disease is None else reproduction_symbol(disease)


def listing(items: Iterable[Inline]) -> Inline:
    """a, b and c."""
    *others, last = items
    if len(others) > 1:
        # Its own template, because Indonesian puts a comma before the last of three.
        return msg("{several} and {last}", several=tuple(others), last=last)
    return msg("{others} and {last}", others=others[0], last=last) if others else last


def sentences(*parts: Inline) -> Message:
    """Those that are not None, as one paragraph."""
    return joined(*(part for part in parts if part is not None))


def equilibrium_name(name: str) -> Inline:
    known = {DISEASE_FREE: msg("disease-free"), ENDEMIC: msg("endemic"), "extinct": msg("extinct")}
    if name.endswith("-only"):
        return msg("{disease}-only", disease=name.removesuffix("-only"))
    return known.get(name, name)


def equilibrium_names(equilibria: Sequence[Equilibrium]) -> list[Inline]:
    """Equilibria of one kind are numbered."""
    totals, seen = Counter(point.name for point in equilibria), Counter[str]()
    names = []
    for point in equilibria:
        seen[point.name] += 1
        name = equilibrium_name(point.name)
        names.append(joined(name, str(seen[point.name])) if totals[point.name] > 1 else name)
    return names


def explained(where: Where, *shown: Basic | None, known: set[Symbol] | None = None) -> list[Block]:
    """The abbreviations that the shown formulas need. Those in `known` are left out, and the others added to it."""
    wanted = set().union(*(formula.free_symbols for formula in shown if formula is not None))
    needed = []
    for symbol, meaning in reversed(where):
        if symbol in wanted and symbol not in (known or ()):
            needed.append(Equation(symbol, meaning))
            wanted |= meaning.free_symbols
    if known is not None:
        known.update(equation.left for equation in needed)
    return [Paragraph(msg("where")), *reversed(needed)] if needed else []
