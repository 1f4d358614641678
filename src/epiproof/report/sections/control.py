"""A study of optimal control as a document, and its courses as a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Add, Derivative, Function, Integral, Piecewise, Symbol

from epiproof.model.model import TIME
from epiproof.report.display import describe
from epiproof.report.figures.control import courses_figure, plane_figure, strategy_name
from epiproof.report.marks import Styled
from epiproof.report.sections.model import definitions, equations, parameter_table
from epiproof.report.sections.words import NOTHING, listing, model_title, sentences
from epiproof.studies.control.results import Conditions, ControlStudy, Problem, Rule, Strategy
from epiproof.text.document import Block, Bullets, Document, Equation, Inline, Paragraph, Section, Table
from epiproof.text.formulas.written import chain, in_order
from epiproof.text.messages import msg


@describe.register
def control_document(study: ControlStudy, *, warnings: bool = True) -> Document:
    """The terminal prints the `warnings` by itself."""
    model = study.problem.model
    blocks: list[Block] = [*_problem(study.problem), *_comparison(study), courses_figure(study)]
    blocks += [] if study.problem.cases is None else [plane_figure(study)]
    if study.conditions:
        constants = tuple(p for p in model.parameters if p.symbol not in study.problem.symbols)
        values = filter(None, [parameter_table(replace(model, parameters=constants))])
        blocks.append(Section(msg("The controlled model"), (*equations(model), *definitions(model), *values)))
        blocks.append(Section(msg("Pontryagin's conditions"), tuple(_conditions(study.problem, study.conditions))))
    remarks = [sentences(found.message, found.remedy) for found in study.diagnostics if warnings]
    blocks.append(Section(msg("Method"), (_method(study), *([Bullets(tuple(remarks))] if remarks else []))))
    last = (*study.problem.symbols, *model.states, *(study.conditions.adjoints if study.conditions else ()))
    return Document(msg("{title}: optimal control", title=model_title(model)), tuple(blocks), tuple(map(str, last)))


def control_table(study: ControlStudy) -> tuple[list[str], Iterator[list[Any]]]:
    rows = (
        [" ".join(s.used) or "none", *row]
        for s in study.strategies
        for row in np.array([s.t, *s.controls.values(), *s.states.values()]).T.tolist()
    )
    return ["strategy", "t", *study.optimal.controls, *study.optimal.states], rows


def _own(problem: Problem, letter: str) -> Symbol:
    """A letter for the objective, the end time or the Hamiltonian that the model does not use."""
    model = problem.model
    taken = {symbol.name for symbol in (*model.states, *model.meanings, *(p.symbol for p in model.parameters))}
    return Symbol({"J": "𝓙", "T": "t_f", "H": "𝓗"}[letter] if letter in taken else letter)


def _problem(problem: Problem) -> Iterator[Block]:
    end = _own(problem, "T")
    bounds = listing(chain(c.low, "≤", c.symbol, "≤", c.high) for c in problem.controls)
    yield Paragraph(
        msg(
            "The controls {bounds} are chosen at each time up to {end} to minimise",
            bounds=bounds,
            end=chain(end, "=", problem.until),
        )
    )
    at_end = problem.final_cost.xreplace({s: Function(s.name)(end) for s in problem.model.states} | {TIME: end})
    parts = [Integral(problem.cost, (TIME, 0, end))] if problem.cost else []
    yield Equation(_own(problem, "J"), in_order([*parts, *([at_end] if problem.final_cost else [])]))


def _comparison(study: ControlStudy) -> Iterator[Block]:
    objective, counted = _own(study.problem, "J"), study.problem.cases is not None
    header = (msg("strategy"), objective, msg("cost of the controls"), msg("cases"), msg("cases averted"), "ICER")
    ordered = sorted(study.strategies, key=lambda strategy: strategy.averted or 0)
    rows = tuple(_row(strategy)[: None if counted else 3] for strategy in ordered)
    yield Table(
        header[: None if counted else 3], rows, msg("The strategies, each with its controls used at their best.")
    )
    yield Paragraph(
        sentences(
            msg("A control that is not used stays at its lower bound."),
            msg("The cost of the controls is the part of {objective} that vanishes there.", objective=objective),
            msg(
                "The ICER is the further cost of each further case averted, against the last strategy above it that "
                "is not dominated. A strategy is dominated if another, or a mixture of two, averts as much for no more."
            )
            if counted
            else None,
        )
    )


def _row(strategy: Strategy) -> tuple[Inline, ...]:
    name = strategy_name(strategy)
    icer = (
        msg("dominated") if strategy.dominated else NOTHING if strategy.icer is None else float(f"{strategy.icer:.3g}")
    )
    numbers = (strategy.objective, strategy.spending, strategy.cases or 0, strategy.averted or 0)
    marked = name if strategy.converged else Styled(msg("{name} (not converged)", name=name), "bad")
    return marked, *(float(f"{number:.5g}") for number in numbers), icer


def _conditions(problem: Problem, conditions: Conditions) -> Iterator[Block]:
    hamiltonian, end = _own(problem, "H"), _own(problem, "T")
    yield Paragraph(msg("With an adjoint variable for each compartment, the Hamiltonian is"))
    yield Equation(hamiltonian, in_order(conditions.hamiltonian))
    yield Paragraph(
        msg(
            "The adjoint equations follow from minus the derivative of {hamiltonian} in each compartment:",
            hamiltonian=hamiltonian,
        )
    )
    for adjoint, rate in zip(conditions.adjoints, conditions.rates, strict=True):
        yield Equation(
            Derivative(adjoint, TIME),
            in_order(sorted(Add.make_args(rate), key=lambda term: term.has(*conditions.adjoints))),
        )
    finals = [
        chain(Function(a.name)(end), "=", value) for a, value in zip(conditions.adjoints, conditions.final, strict=True)
    ]
    yield Paragraph(msg("The transversality conditions are {conditions}.", conditions=listing(finals)))
    for rule in conditions.rules:
        yield from _rule(rule, hamiltonian)


def _rule(rule: Rule, hamiltonian: Symbol) -> Iterator[Block]:
    u, low, high = rule.control.symbol, rule.control.low, rule.control.high
    best, slope = Symbol(f"{u}*"), Derivative(hamiltonian, u)
    if rule.kind == "quadratic":
        yield Paragraph(msg("Solving {condition} and keeping to the bounds gives", condition=chain(slope, "=", 0)))
        yield Equation(best, Function("min")(high, Function("max")(low, rule.interior)))
    elif rule.kind == "linear":
        switching = Symbol(f"Φ_{u}")
        yield Paragraph(
            msg("The Hamiltonian is linear in {control}, which follows the sign of the switching function:", control=u)
        )
        yield Equation(switching, rule.slope)
        yield Equation(best, Piecewise((high, switching < 0), (low, switching > 0)))
        yield Paragraph(msg("Where {switching} stays zero for a while, the control is singular.", switching=switching))
    else:
        yield Paragraph(
            msg("At each time {control} minimises the Hamiltonian: it is at a bound, or it is a root of", control=best)
        )
        yield Equation(slope, rule.slope)


def _method(study: ControlStudy) -> Paragraph:
    return Paragraph(
        msg(
            "The equations are solved forwards and the adjoints backwards by fourth-order Runge–Kutta steps ({steps} "
            "with all controls). The controls descend along the gradient by L-BFGS-B, and the steps are refined until "
            "the objective settles. A strategy has converged when minimising the Hamiltonian at every time promises "
            "less than 0.01% of the objective. The conditions are necessary, not sufficient: each solution is the best "
            "of several starts, and is not proved to be the best of all.",
            steps=len(study.optimal.t) - 1,
        )
    )
