"""Puts a repair into the author's own spelling."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sympy import Expr, Mul, Symbol

from epiproof.analysis.misprints.ledger import Item
from epiproof.model.diagnostics import Span
from epiproof.model.model import Model, Term
from epiproof.model.names import name_key

_NAME = re.compile(r"(?<![\w\\])[^\W\d]\w*")


@dataclass(frozen=True)
class Repair:
    """`wrong` and `right` are the author's text where one name in it changes, and else mathematics."""

    span: Span | None
    wrong: Expr | str
    right: Expr | str


def exchange(model: Model, item: Item, old: Expr, new: Expr, *, throughout: bool = False) -> Repair:
    """The item with its factor `old` changed to `new`; either may be 1. Its whole term may be wrong `throughout`."""
    term, names = item.term, _one_name_apart(old, new)
    # The factor may stand inside a definition, such as β in a force of infection.
    wrong = item.written if old.free_symbols <= item.written.free_symbols else model.expand(item.written)
    right = wrong / old * new
    if names and wrong.xreplace(dict([names])) == right:
        if repair := _retyped(model, term.span, *names):
            return repair
        if term.expression.count(names[0]) == 1:
            return Repair(term.span, unsigned(term), unsigned(term).xreplace(dict([names])))
    whole = unsigned(term)
    if throughout and (old == 1 or old in Mul.make_args(whole)):
        return Repair(term.span, whole, whole / old * new)
    if names and not term.expression.has(names[0]):
        for definition in (d for d in model.definitions if term.expression.has(d.symbol)):
            if definition.expression.count(names[0]) == 1:
                return Repair(definition.span, definition.expression, definition.expression.xreplace(dict([names])))
    return Repair(term.span, wrong, right)


def unsigned(term: Term) -> Expr:
    number, body = term.expression.as_coeff_Mul()
    return abs(number) * body


def _one_name_apart(old: Expr, new: Expr) -> tuple[Symbol, Symbol] | None:
    for mine in sorted(old.free_symbols, key=str):
        for theirs in sorted(new.free_symbols, key=str):
            if old.xreplace({mine: theirs}) == new:
                return mine, theirs
    return None


def _retyped(model: Model, span: Span | None, old: Symbol, new: Symbol) -> Repair | None:
    text = span.text[span.column - 1 : span.column - 1 + span.length] if span else ""
    names = [_without_group(model, symbol.name) for symbol in (old, new)]
    found = [word for word in _NAME.finditer(text) if name_key(word[0]) == name_key(names[0])]
    if len(found) != 1 or "\\" in text or "<" in text or names[0] == names[1]:
        return None
    return Repair(span, text, text[: found[0].start()] + names[1] + text[found[0].end() :])


def _without_group(model: Model, name: str) -> str:
    """The author of a model with groups wrote S, not S_child."""
    return next((name.removesuffix(f"_{g.name}") for g in model.groups if name.endswith(f"_{g.name}")), name)


def have_one_stem(first: str, second: str) -> bool:
    """Whether two names differ only in their subscripts, as β1 and β_h do."""
    stems = [re.fullmatch(r"([^\W\d_]+?)(?:[\d_]\w*|(?<=[α-ω])\w+)?", name_key(name)) for name in (first, second)]
    return bool(stems[0] and stems[1] and stems[0][1] == stems[1][1])
