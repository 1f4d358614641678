"""Sensitivity indices and critical values."""

from __future__ import annotations

from sympy import Derivative, Expr, Float, Function, Symbol, count_ops

from epiproof.analysis.naming import Namer
from epiproof.analysis.sensitivity import Index, LevelIndices, ReproductionIndices, Sensitivity
from epiproof.report.display import describe
from epiproof.report.figures.sensitivity import index_bars
from epiproof.report.marks import Mention
from epiproof.report.sections.references import citation
from epiproof.report.sections.words import (
    NOTHING,
    STABILITIES,
    document,
    equilibrium_name,
    explained,
    listing,
    model_title,
    r0_symbol,
    sentences,
)
from epiproof.studies.experiments import watched
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg

REFERENCE = "chitnis-2008"
_SIGNS: dict[int | None, Inline] = {1: msg("positive"), -1: msg("negative"), 0: msg("zero"), None: msg("not proved")}
_LONGEST = 70  # operations in a formula that is still worth printing
_MOST_COLUMNS = 5


@describe.register
def sensitivity_document(result: Sensitivity) -> Document:
    model = result.analysis.model
    blocks: list[Block] = []
    for part in result.reproduction:
        blocks += [Paragraph(text)] if (text := strongest(result, part)) else []
        blocks += [index_table(result, part, digits=10), *formulas(result, part)]
    blocks += [Paragraph(_key(result))] if blocks else []
    blocks += [level_table(result, level) for level in result.levels]
    bars = index_bars(result, watched(result.analysis))
    nothing = [
        Paragraph(msg("The model has neither a reproduction number nor an endemic level that depends on a parameter."))
    ]
    title = msg("Sensitivity: {title}", title=model_title(model))
    return document(model, title, [*blocks, *([bars] if bars else [])] or nothing)


def discussion(result: Sensitivity) -> list[Block]:
    """The chapter's section."""
    if not result.reproduction and not result.levels:
        return []
    names = Namer(result.analysis.model)
    p, q = (next((Symbol(c) for c in letters if names.fresh(c).name == c), Symbol("x")) for letters in ("pqz", "QXYZ"))
    opening = msg(
        "The normalised sensitivity index of a quantity {q} to a parameter {p} is the relative change in the "
        "quantity for each relative change in the parameter; see {source}. It is",
        q=q,
        p=p,
        source=citation(REFERENCE),
    )
    blocks: list[Block] = [Paragraph(opening), Equation(_upsilon(p), chain(p / q, Derivative(q, p)))]
    for part in result.reproduction:
        table = index_table(result, part)
        given = msg("{table} gives the indices of {r0}.", table=Mention(table), r0=_symbol(result, part))
        key = _key(result) if part is result.reproduction[0] else None
        blocks += [Paragraph(sentences(given, strongest(result, part), key)), table, *formulas(result, part)]
    for level in result.levels:
        table = level_table(result, level)
        given = msg(
            "{table} gives the indices of the endemic level, found by differentiating the equilibrium equations.",
            table=Mention(table),
        )
        blocks += [
            Paragraph(sentences(given, *(_level_leader(level, state) for state in watched(result.analysis)))),
            table,
        ]
    if bars := index_bars(result, watched(result.analysis)):
        blocks += [Paragraph(msg("{figure} compares the indices.", figure=Mention(bars))), bars]
    return blocks


def strongest(result: Sensitivity, part: ReproductionIndices) -> Message | None:
    """The parameters that matter most, and the smallest change that reaches the threshold."""
    valued = [(index.parameter, index.value) for index in part.indices if index.value]
    if not valued:
        return None
    top, r0 = abs(valued[0][1]), _symbol(result, part)
    leaders = [name for name, value in valued if abs(value) > top * (1 - 1e-9)]
    text = msg("{r0} is most sensitive to {names}: a change of 1% there changes it by about {size}%.")
    given = result.analysis.model.values
    moves = [
        (abs(value / float(given[index.parameter]) - 1), index.parameter, value)
        for index in part.indices
        for value in index.critical_values or ()
        if given[index.parameter]
    ]
    nearest = None
    if moves:
        _, name, value = min(moves, key=lambda move: round(move[0], 9))
        nearest = msg(
            "The smallest relative change that brings it to 1 is in {name}, from {now} to {then}.",
            name=name,
            now=given[name],
            then=value,
        )
    return sentences(text.fill(r0=r0, names=listing(leaders), size=Float(top, 3)), nearest)


def _key(result: Sensitivity) -> Message:
    signs = msg("A sign that is given is proved for all parameter values in range.")
    critical = msg("At its critical value a parameter makes the reproduction number 1, the others being unchanged.")
    return sentences(signs, None if result.analysis.model.missing_values else critical)


def index_table(result: Sensitivity, part: ReproductionIndices, digits: int = 6) -> Table:
    r0, values = _symbol(result, part), result.analysis.model.values
    if part.value is None:
        signs = tuple((index.parameter, _sign(index)) for index in part.indices)
        return Table(
            (msg("Parameter"), msg("Sign")), signs, msg("The signs of the sensitivity indices of {r0}.", r0=r0)
        )
    rows = tuple(
        (
            index.parameter,
            values.get(index.parameter),
            NOTHING if index.value is None else Float(index.value, min(digits, 8)),
            _sign(index),
            _critical(index, digits),
        )
        for index in part.indices
    )
    header = (msg("Parameter"), msg("Value"), msg("Index"), msg("Sign"), msg("Critical value"))
    return Table(header, rows, msg("Sensitivity indices and critical values of {r0}.", r0=chain(r0, "≈", part.value)))


def _sign(index: Index) -> Inline:
    return msg("varies") if index.changes_sign else _SIGNS[index.sign]


def _critical(index: Index, digits: int) -> Inline:
    if index.critical_values:
        return tuple(Float(value, digits) for value in index.critical_values)
    if index.critical_values is None:
        return NOTHING
    return msg("none exists") if index.critical_complete else msg("none found")


def formulas(result: Sensitivity, part: ReproductionIndices) -> list[Block]:
    known = [index for index in part.indices if index.formula is not None]
    short = [index for index in known if count_ops(index.formula) <= _LONGEST]
    alike: dict[object, list[Expr]] = {}
    for index in short:
        alike.setdefault(index.formula, []).append(_upsilon(index.parameter))
    shown = [
        Equation(first, chain(*(p for name in rest for p in (name, "=")), f)) for f, (first, *rest) in alike.items()
    ]
    blocks: list[Block] = [Paragraph(msg("In symbols, the indices of {r0} are", r0=_symbol(result, part)))] * bool(
        shown
    )
    blocks += [*shown, *explained(result.where, *(index.formula for index in short))]
    if long := [index.parameter for index in known if index not in short]:
        text = msg("The formulas for {names} are too long to print; 'epiproof sensitivity --json' gives them.")
        blocks.append(Paragraph(text.fill(names=listing(long))))
    return blocks


def level_table(result: Sensitivity, level: LevelIndices) -> Table:
    states = dict.fromkeys((*watched(result.analysis), *result.analysis.structure.infected))
    infected = [state.name for state in states if state.name in level.indices]
    names = (infected or list(level.indices))[:_MOST_COLUMNS]
    parameters = [p for p in level.indices[names[0]] if any(level.indices[name][p] for name in names)]
    parameters.sort(key=lambda p: -round(abs(level.indices[names[0]][p]), 9))
    rows = tuple((Symbol(p), *(Float(level.indices[name][p], 4) for name in names)) for p in parameters)
    caption = msg(
        "Sensitivity indices at the {name} equilibrium ({stability}) with {level}.",
        name=equilibrium_name(level.equilibrium.name),
        stability=STABILITIES[level.equilibrium.stability],
        level=chain(Symbol(f"{names[0]}*"), "≈", level.equilibrium.state[names[0]]),
    )
    return Table((msg("Parameter"), *(Symbol(f"{name}*") for name in names)), rows, caption)


def _level_leader(level: LevelIndices, state: Symbol) -> Message | None:
    indices = level.indices.get(state.name, {})
    if not any(indices.values()):
        return None
    name = max(indices, key=lambda parameter: round(abs(indices[parameter]), 9))
    text = msg("{level} responds most to {name}, with an index of {index}.")
    return text.fill(level=Symbol(f"{state}*"), name=Symbol(name), index=Float(indices[name], 3))


def _symbol(result: Sensitivity, part: ReproductionIndices) -> Symbol:
    return r0_symbol(result.analysis.model, part.disease)


def _upsilon(parameter: Symbol) -> Expr:
    return Function("Υ")(parameter)
