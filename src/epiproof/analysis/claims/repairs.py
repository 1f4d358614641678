"""Looks for the one changed symbol, sign, term or factor that would make a false formula true."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from sympy import Add, Expr, Integer, Mul, Pow, S, Symbol

from epiproof.algebra.budget import spend
from epiproof.analysis.claims.assertions import Assertion, Probe
from epiproof.analysis.claims.formula import is_proved, probes
from epiproof.analysis.theorems.question import Question
from epiproof.model.model import Model
from epiproof.text.messages import Message, msg

Kind = Callable[[Expr, Sequence[Symbol]], list[Expr]]
Edit = tuple[Expr, Expr, Expr]  # the whole after the change, and the changed part before and after


def repair(question: Question, assertion: Assertion, written: Expr) -> Message | None:
    """Only a change that is then proved right is offered."""
    context = question.context
    tests = sorted(probes(question), key=lambda probe: -len(set(probe.instance.values.values())))[:4]
    if not tests:
        return None

    def search() -> Message | None:
        for place, mended, before, after in islice(_passing(context.model, assertion, written, tests), 3):
            if is_proved(question, assertion, mended, 2):
                if place is None:
                    return msg("It holds with {after} in place of {before}.", after=after, before=before)
                return msg(
                    "It holds with {after} in place of {before} in {name}.", after=after, before=before, name=place
                )
        return None

    return context.attempt(5, search)


def _passing(
    model: Model, assertion: Assertion, written: Expr, tests: Sequence[Probe]
) -> Iterator[tuple[Symbol | None, Expr, Expr, Expr]]:
    definitions = {definition.symbol: definition.expression for definition in model.definitions}
    equations = set().union(*(compartment.rate.free_symbols for compartment in model.compartments))
    used = written.free_symbols & definitions.keys()
    while more := set().union(*(definitions[name].free_symbols for name in used)) & definitions.keys() - used:
        used |= more
    symbols = [parameter.symbol for parameter in model.parameters]
    symbols += [s for s in (*model.states, *definitions) if s in used or model.expand(written).has(s)]
    places = {None: written} | {name: definitions[name] for name in definitions if name in used - equations}
    for kind in (_swapped, _negated, _dropped, _renumbered, _extended):
        for place, expression in places.items():
            for whole, before, after in _edits(expression, kind, symbols):
                spend(15_000)
                if place is not None and whole.has(
                    *(name for name in used if name == place or definitions[name].has(place))
                ):
                    continue
                mended = _expanded(whole if place is None else written, definitions | ({place: whole} if place else {}))
                if all(assertion.is_plausible(mended, probe) for probe in tests):
                    yield place, mended, before, after


def _expanded(expression: Expr, definitions: dict[Symbol, Expr]) -> Expr:
    for _ in definitions:
        if expression.free_symbols.isdisjoint(definitions):
            break
        expression = expression.xreplace(definitions)
    return expression


def _edits(node: Expr, kind: Kind, symbols: Sequence[Symbol]) -> Iterator[Edit]:
    """A changed symbol is shown with the bracket or product around it, so that it can be found."""
    for changed in kind(node, symbols):
        yield changed, node, changed
    for place, child in enumerate(node.args if not node.is_Pow else node.args[:1]):
        for inner, before, after in _edits(child, kind, symbols):
            whole = node.func(*node.args[:place], inner, *node.args[place + 1 :])
            yield (
                (whole, node, whole)
                if before.is_Atom or (before.is_Pow and before.base.is_Atom)
                else (whole, before, after)
            )


def _swapped(node: Expr, symbols: Sequence[Symbol]) -> list[Expr]:
    number, rest = node.as_coeff_Mul()
    if node.is_Mul and abs(number) == 2:  # two terms that a misprint has made alike
        return [
            number / 2 * rest + number / 2 * rest / old * new
            for old in sorted(rest.free_symbols, key=str)
            for new in symbols
        ]
    return [symbol for symbol in symbols if symbol != node] if node.is_Symbol else []


def _negated(node: Expr, symbols: Sequence[Symbol]) -> list[Expr]:
    return [node - 2 * term for term in node.args] * bool(node.is_Add) + [-node] * bool(node.is_Add or node.is_Mul)


def _dropped(node: Expr, symbols: Sequence[Symbol]) -> list[Expr]:
    places = range(len(node.args)) if node.is_Add or node.is_Mul else ()
    return [node.func(*node.args[:place], *node.args[place + 1 :]) for place in places]


def _renumbered(node: Expr, symbols: Sequence[Symbol]) -> list[Expr]:
    if isinstance(node, Pow) and node.exp.is_Integer:
        return [node.base**power for power in (node.exp + 1, node.exp - 1, -node.exp)]
    if isinstance(node, Integer):
        return [node + 1, node - 1]
    return [2 * node, node * S.Half] if node.is_Mul or node.is_Symbol else []


def _extended(node: Expr, symbols: Sequence[Symbol]) -> list[Expr]:
    terms = (
        [Add(node, side * symbol) for symbol in symbols for side in (1, -1)] if node.is_Add or node.is_Symbol else []
    )
    factors = [Mul(node, symbol**power) for symbol in symbols for power in (1, -1)] if not node.is_Number else []
    return terms + factors
