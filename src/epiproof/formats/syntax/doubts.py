"""Remarks on a model that was read, but perhaps not as its author meant."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sympy import Float

from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.parser import parse
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.syntax.soundness import needed_by_equations
from epiproof.model.catalogue.language import CHAIN_DIFFERS
from epiproof.model.catalogue.names import NOT_AN_INITIAL_VALUE
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.model.names import name_key


def doubts(model: Model, draft: Draft, resolver: Resolver) -> Iterator[Diagnostic]:
    for statement in draft.equations:
        if statement.restated and statement.formula:
            with suppress(
                InputError, TypeError, OverflowError
            ):  # the end of a chain is often only a label, such as f(S, I)
                first, last = (
                    model.expand(resolver.expression(node))
                    for node in (statement.formula, parse(statement.restated, draft.dialect))
                )
                symbols = sorted(first.free_symbols | last.free_symbols, key=str)
                point = {symbol: Float(0.3 + 0.4 / (index + 1.7)) for index, symbol in enumerate(symbols)}
                comparable = not last.is_Atom and not any(symbol.is_Dummy for symbol in symbols)
                if comparable and abs(complex((first - last).xreplace(point))) > 1e-9:
                    yield CHAIN_DIFFERS.at(statement.restated.span())
    if model.initial_state is None:
        starts = {name_key(state.name) + tail: state for state in model.states for tail in ("0", "_0")}
        like = [p for p in model.parameters if name_key(p.symbol.name) in starts.keys() - {"R0"}]
        if like and like[0].symbol not in needed_by_equations(model):
            yield NOT_AN_INITIAL_VALUE.at(
                like[0].span, name=like[0].symbol, compartment=starts[name_key(like[0].symbol.name)]
            )
