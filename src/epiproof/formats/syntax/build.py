"""From a draft to a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

from sympy import Expr, S, Symbol

from epiproof.formats.syntax import arithmetic
from epiproof.formats.syntax.declarations import Declarations, declare
from epiproof.formats.syntax.doubts import doubts
from epiproof.formats.syntax.draft import Draft, Statement
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.syntax.soundness import check_definitions, needed_by_equations
from epiproof.formats.syntax.switches import with_safe_switches
from epiproof.model.catalogue import language as errors
from epiproof.model.catalogue import names as name_errors
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Compartment, Definition, Distribution, Flow, Model, Parameter, Term
from epiproof.model.names import name_key

_DISTRIBUTIONS = {"uniform": 2, "normal": 2, "lognormal": 2, "triangular": 3, "beta": 2}
Finish = Callable[[Model, Draft, Resolver], Model]


def build(draft: Draft, finish: Finish | None = None) -> Model:
    """`finish` adds what only one format can say, such as scenarios and claims."""
    if not draft.equations and not draft.arrows:
        draft.raise_errors()
        raise InputError(errors.NO_EQUATIONS.at())
    names = declare(draft)
    flows = tuple(_flows(draft, names.resolver))
    model = Model(
        tuple(_compartments(draft, names, flows)),
        tuple(_parameters(draft, names)),
        tuple(_definitions(draft, names)),
        flows,
    )
    with draft.collecting():
        check_definitions(model)
        model = with_safe_switches(model) if names.resolver.has_switches else model
    if names.resolver.mentions_r0:
        model = _settle_r0(model, draft, names)
    if finish:
        model = finish(model, draft, names.resolver)
    draft.diagnostics += names.resolver.remarks.values()
    draft.raise_errors()
    draft.diagnostics += doubts(model, draft, names.resolver)
    if names.inferred:
        keys = set(map(name_key, names.inferred))
        inferred = [p.symbol for p in model.parameters if name_key(p.symbol.name) in keys]
        draft.diagnostics.append(name_errors.INFERRED.at(names=inferred))
        if readings := [f"{word} = {'·'.join(parts)}" for word, parts in names.products.items()]:
            draft.diagnostics.append(name_errors.READINGS.at(readings=readings))
    return replace(model, diagnostics=tuple(draft.diagnostics))


def _read(draft: Draft, resolver: Resolver, statement: Statement) -> Expr | None:
    with draft.collecting():
        return resolver.expression(statement.formula) if statement.formula else None
    return None


def _flows(draft: Draft, resolver: Resolver) -> Iterator[Flow]:
    for arrow in draft.arrows:
        source, target = (end and resolver.scope.symbol(end.name) for end in (arrow.source, arrow.target))
        with draft.collecting():
            terms = resolver.terms(arrow.rate)
            rate = terms[0].expression if len(terms) == 1 else resolver.expression(arrow.rate)
            yield Flow(source, target, rate, arrow.rate.span)


def flow_terms(flows: tuple[Flow, ...]) -> dict[Symbol | None, list[Term]]:
    """What the flows add to the equation of each compartment."""
    terms: dict[Symbol | None, list[Term]] = {}
    for flow in flows:
        loss = arithmetic.product([S.NegativeOne, *flow.rate.as_coeff_Mul()], whole=True)
        terms.setdefault(flow.source, []).append(Term(loss, flow.span))
        terms.setdefault(flow.target, []).append(Term(flow.rate, flow.span))
    return terms


def follows_flows(model: Model) -> bool:
    """Whether the flows say all that the equations do."""
    terms = flow_terms(model.flows)
    return all(
        c.symbol in terms and c.rate == replace(c, terms=tuple(terms[c.symbol])).rate for c in model.compartments
    )


def _compartments(draft: Draft, names: Declarations, flows: tuple[Flow, ...]) -> Iterator[Compartment]:
    resolver, from_flows, initial = names.resolver, flow_terms(flows), _initial_values(draft, names)
    for key, statement in names.compartments.items():
        symbol = resolver.scope.symbol(statement.name)
        terms = tuple(from_flows.get(symbol, ()))
        if statement.formula:
            with draft.collecting():
                terms = resolver.terms(statement.formula)
        value, description = initial.get(key, (S.Zero if initial else None, ""))
        description = statement.description or ("" if statement.formula else description)
        yield Compartment(symbol, terms, value, description, statement.span)


def _initial_values(draft: Draft, names: Declarations) -> dict[str, tuple[Expr | None, str]]:
    values: dict[str, tuple[Expr | None, str]] = {}
    lines: dict[str, int] = {}
    names.resolver.at_start = True
    for statement in draft.initials:
        key = name_key(statement.name)
        if key not in names.compartments:
            listed = [found.name for found in names.compartments.values()]
            draft.diagnostics.append(
                name_errors.NOT_A_COMPARTMENT.at(statement.span, name=statement.name, names=listed)
            )
        elif key in values:
            draft.diagnostics.append(name_errors.TWICE.at(statement.span, name=f"{statement.name}(0)", line=lines[key]))
        else:
            values[key], lines[key] = (
                (_read(draft, names.resolver, statement), statement.description),
                statement.span.line,
            )
    names.resolver.at_start = False
    return values


def _parameters(draft: Draft, names: Declarations) -> Iterator[Parameter]:
    distributions: dict[str, Distribution] = {}
    for statement in draft.distributions:
        with draft.collecting():
            if (earlier := distributions.get(name_key(statement.name))) and earlier.span:
                raise InputError(name_errors.TWICE.at(statement.span, name=statement.name, line=earlier.span.line))
            distributions[name_key(statement.name)] = _distribution(statement, names.resolver)
    for key, statement in names.parameters.items():
        value = _read(draft, names.resolver, statement)
        may_be_zero = value == 0
        if value is None and key in distributions:
            with draft.collecting():
                value = _centre(distributions[key])
        symbol = names.resolver.scope.symbol(statement.name)
        yield Parameter(symbol, value, statement.description, statement.span, distributions.get(key), may_be_zero)


def _centre(distribution: Distribution) -> Expr:
    """The mean; of a lognormal distribution, the median."""
    first, *_ = arguments = distribution.arguments
    match distribution.family:
        case "normal":
            return first
        case "lognormal":
            return arithmetic.apply("exp", [first], distribution.span)
        case "beta":
            return arithmetic.real(first / sum(arguments), distribution.span)
    return sum(arguments) / len(arguments)


def _distribution(statement: Statement, resolver: Resolver) -> Distribution:
    node = statement.formula
    family = node.value.lower() if node and node.kind == "apply" else ""
    if node and family in _DISTRIBUTIONS and len(node.children[1].children) == _DISTRIBUTIONS[family]:
        arguments = tuple(resolver.expression(part) for part in node.children[1].children)
        if all(argument.is_number for argument in arguments):
            return Distribution(cast(Any, family), arguments, node.span)
    raise InputError(errors.BAD_DISTRIBUTION.at(node.span if node else statement.span))


def _definitions(draft: Draft, names: Declarations) -> Iterator[Definition]:
    for statement in names.definitions.values():
        expression = _read(draft, names.resolver, statement)
        symbol = names.resolver.scope.symbol(statement.name)
        yield Definition(symbol, S.One if expression is None else expression, statement.description, statement.span)


def _settle_r0(model: Model, draft: Draft, names: Declarations) -> Model:
    """An undeclared R0 is for claims. In the equations it can only be a parameter."""
    for symbol, span in needed_by_equations(model).items():
        if symbol == reproduction_symbol() and names.claims_own_r0:
            if names.inferred or "R0" in map(name_key, draft.offered):
                names.inferred += ["R0"] if names.inferred else []
                return replace(model, parameters=(*model.parameters, Parameter(symbol, span=span)))
            draft.diagnostics.append(name_errors.R0_IN_EQUATIONS.at(span))
        elif "[" in symbol.name:
            draft.diagnostics.append(name_errors.R0_IN_EQUATIONS.at(span))
    return model
