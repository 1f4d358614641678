"""Finds counterexamples: guessed in floating point, rounded, and then verified exactly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import ctx
from sympy import Expr, Rational, S, Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import SECOND, spend
from epiproof.algebra.calculus import Point, as_rational
from epiproof.algebra.elimination import pivots
from epiproof.algebra.matrices import submatrix
from epiproof.algebra.roots import PRECISION, value_at
from epiproof.analysis.context import Context
from epiproof.analysis.equilibria import name_of_face, totals_at
from epiproof.analysis.instance import Instance
from epiproof.analysis.newton import enclosed
from epiproof.analysis.results import DISEASE_FREE, Counterexample, Verdict
from epiproof.analysis.steady import State, support
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.checker.cell import Cell
from epiproof.checker.goals import Obligation
from epiproof.model.model import BASE
from epiproof.model.values import in_scenario
from epiproof.text.messages import Message, joined, msg

if TYPE_CHECKING:
    from epiproof.prover.sampling import Array, Score

# What is wrong at these values and, where the statement is about one, at this equilibrium; None if nothing is.
Fault: TypeAlias = Callable[[Instance, State], Message | None]
Case: TypeAlias = tuple[Instance, State]

_PLAIN = [Rational(n) for n in (1, 2, 3, 5, 10, 20, 50, 100, 1000)]
_PLAIN += [1 / number for number in _PLAIN[1:] if number != 3]


def refutation(question: Question, cases: Iterable[Case], fault: Fault) -> Counterexample | None:
    for instance, state in cases:
        if explanation := fault(instance, state):
            shown = _relevant(question, instance)
            return Counterexample({s: value for s, value in instance.values.items() if s in shown}, explanation)
    return None


def _relevant(question: Question, instance: Instance) -> set[Symbol]:
    context = question.context
    levels = set().union(*(law.level.free_symbols for law in context.laws))
    in_formulas = context.levels.values.keys() if instance.disease_free and question.mentions_r0 else ()
    return {parameter.symbol for parameter in context.model.parameters} | levels | set(in_formulas)


def refuted(example: Counterexample) -> Answer:
    return Answer(Verdict.FAILS, msg("There is a counterexample, verified in exact arithmetic."), (), example)


def undecided(question: Question, why: Message) -> Answer:
    """With what sampling found."""
    if not question.sampled:
        return Answer(Verdict.UNDECIDED, why)
    found = msg("No counterexample was found among {count} sampled sets of values.", count=question.sampled)
    return Answer(Verdict.UNDECIDED, joined(why, found))


def instance_at(context: Context, values: Mapping[Symbol, Expr]) -> Instance:
    """Shared, since several statements look at the same values."""
    key = Instance, frozenset(values.items())
    if key not in context.cache:
        context.cache[key] = Instance(context, values)
    return context.cache[key]


def _cases_at(question: Question, instance: Instance, whole: bool) -> Iterator[Case]:
    spend(SECOND // 200)
    if not question.context.in_range(instance.values):
        return
    for state in [{}] if whole or question.equilibrium is None else instance.states(question.equilibrium):
        if question.admits(instance, state):
            yield instance, state


def given_cases(question: Question, *, whole: bool = False) -> Iterator[Case]:
    """The file's own values and scenarios. If `whole`, one case for each, whether or not the equilibrium exists."""
    context, model = question.context, question.context.model
    for name in (
        None,
        *(BASE, *(scenario.name for scenario in model.scenarios)) * (model.base is not None or bool(model.scenarios)),
    ):
        values = model.values if name is None else in_scenario(model, name).values
        own = {symbol: value for symbol, value in values.items() if symbol in model.values}
        if context.has_values:
            question.sampled += 1
            yield from _cases_at(question, instance_at(context, own), whole)


def plain_cases(question: Question, count: int = 12, *, whole: bool = False, anywhere: bool = False) -> Iterator[Case]:
    """Small round values. Unless `anywhere`, they are drawn where the equilibrium exists."""
    import numpy as np

    from epiproof.prover.sampling import Sampler

    cells = question.scope().cells if anywhere else [cell for _, cell in islice(question.cells(), 6)]
    for cell in cells[:6]:
        sampler = Sampler(cell.with_slack_for_ranges())
        logs = sampler.inside(400)
        sizes = np.square(np.where(logs > -700, logs, 0)[:, _free(question.context)]).sum(axis=1)
        order = np.argsort(sizes, kind="stable")
        for row in logs[[*order[: count // 2], *order[count // 2 :: max(1, 2 * len(order) // count)]]]:
            for values in islice(_rounded(question.context, cell, row), 3):
                if found := list(_cases_at(question, instance_at(question.context, values), whole)):
                    question.sampled += 1
                    yield from found
                    break


def hunted_cases(
    question: Question,
    cell: Cell,
    score: Score,
    rounds: int,
    chart: Cell | None = None,
    *,
    whole: bool = False,
    wide: bool = False,
) -> Iterator[Case]:
    """Where `score` is positive. It takes the original coordinates, or with `chart`, the chart's."""
    from epiproof.prover.sampling import Sampler

    context = question.context
    sampler = Sampler(chart or cell.with_slack_for_ranges(), original=chart is None)
    try:
        for row in islice(sampler.climb(score, rounds, _free(context), wide=wide), 12):
            for values in _rounded(context, cell, row):
                instance = instance_at(context, values)
                if whole or question.equilibrium in (None, DISEASE_FREE):
                    yield from _cases_at(question, instance, whole)
                elif context.in_range(values):
                    yield from _near(question, cell, instance, row, None if chart else score)
    finally:
        question.sampled += sampler.tried


def _near(question: Question, cell: Cell, instance: Instance, row: Array, score: Score | None) -> Iterator[Case]:
    """The one equilibrium that was hunted, which costs far less than all of them."""
    import numpy as np

    from epiproof.prover.sampling import Terms, project

    context, system = question.context, question.context.system
    logs, fixed = row.copy(), {system.ring.index(symbol) for symbol in instance.values}
    point = Point(instance.values)
    for index, atom in enumerate(system.ring.atoms):
        if atom.free_symbols <= instance.values.keys():
            logs[index] = math.log(max(float(as_rational(point(atom))), 1e-300))
            fixed.add(index)
    with np.errstate(all="ignore"):
        settled = project(list(map(Terms, cell.equations)), logs[None], set(range(len(logs))) - fixed)
        if not len(settled) or (score and not score(settled)[0] > 0):
            return
    used = {variable for equation in cell.equations for variable in polys.variables(equation)}
    guess = {s: math.exp(settled[0, v]) * (v in used) for s, v in zip(system.states, system.variables, strict=True)}
    with ctx.workprec(PRECISION):
        state = enclosed(context, instance.values, totals_at(context, instance.values), guess)
    if state and name_of_face(context, support(state)) == question.equilibrium and question.admits(instance, state):
        yield instance, state


def against_needs(question: Question, obligations: Iterable[Obligation], *, whole: bool = False) -> Iterator[Case]:
    """Where an inequality that the proof would need is false."""
    from epiproof.prover.sampling import negativity

    for obligation in obligations:
        for chart in question.context.search.best_chart(obligation):
            for need in obligation.goal(chart.cell):
                if need.ratio and not need.is_evident(chart.cell):
                    yield from hunted_cases(
                        question, obligation.cell, negativity(need.ratio), 25, chart.cell, whole=whole
                    )


def jacobians(context: Context, at: Mapping[Symbol, Expr], kept: Sequence[int] | None = None) -> Score:
    """The Jacobian at many points, from the equations as written, which are far shorter than when multiplied out."""
    import numpy as np

    from epiproof.numerics.evaluator import evaluator

    system = context.system
    entries = [e.xreplace(at) for row in submatrix(system.slopes, kept or range(len(system.states))) for e in row]
    system.jacobian(at)  # gives a variable to each part that is not rational
    names = {atom: atom if atom.is_Symbol else Symbol(f" {index}") for index, atom in enumerate(system.ring.atoms)}
    evaluate, size = (
        evaluator([entry.xreplace(names) for entry in entries], list(names.values())),
        math.isqrt(len(entries)),
    )
    return lambda logs: evaluate(np.exp(logs[:, : len(names)].T)).T.reshape(len(logs), size, size)


def _free(context: Context) -> list[int]:
    return [context.system.ring.index(symbol) for symbol in _symbols(context)]


def _symbols(context: Context) -> list[Symbol]:
    levels = [level for level in context.levels.values if level in context.system.ring.atoms]
    return [*(parameter.symbol for parameter in context.model.parameters), *levels]


def _rounded(context: Context, cell: Cell, logs: Array) -> Iterator[dict[Symbol, Expr]]:
    """Ever less coarsely. An equation among the parameters alone is then met exactly."""
    indices = dict(zip(_symbols(context), _free(context), strict=True))
    previous = None
    for digits in (0, 1, 2, 3, 4, 6, 9):
        values = {symbol: _round(float(logs[index]), digits) for symbol, index in indices.items()}
        if values != previous and (exact := _onto_equations(context, cell, values)):
            yield exact
        previous = values


def _round(log: float, digits: int) -> Expr:
    if not -600 < log < 600:
        return S.Zero
    if not digits:
        return min(_PLAIN, key=lambda number: abs(math.log(number) - log))
    return Rational(f"{math.exp(log):.{digits - 1}e}")


def _onto_equations(context: Context, cell: Cell, values: dict[Symbol, Expr]) -> dict[Symbol, Expr] | None:
    ring = cell.ring
    point: dict[int, Any] = {ring.index(symbol): Point({})(value) for symbol, value in values.items()}
    free = [ring.index(symbol) for symbol in dict.fromkeys([*context.transmission_rates(), *values])]
    for equation in (e for e in cell.equations if set(polys.variables(e)) <= point.keys()):
        pivot = next((p for p in pivots([equation], free) if value_at(p.slope, point)), None)
        if pivot is None:
            return None
        point[pivot.variable] = -value_at(pivot.rest, point) / value_at(pivot.slope, point)
        free = [variable for variable in free if variable not in polys.variables(equation)]
    return {symbol: as_rational(point[ring.index(symbol)]) for symbol in values}


def search(question: Question, seconds: float, fault: Fault, *sources: Iterator[Case]) -> Counterexample | None:
    """Each source of cases is a generator, and gets the same budget."""
    found = (question.context.attempt(seconds, refutation, question, source, fault) for source in sources)
    return next(filter(None, found), None)


def wherever_it_exists(question: Question) -> tuple[Iterator[Case], ...]:
    return plain_cases(question, 4), given_cases(question), _anywhere(question)


def witnessed(question: Question) -> bool:
    """Whether the equilibrium is known to exist for some values that meet the conditions."""
    plain, given, hunted = wherever_it_exists(question)
    return any(question.context.attempt(4, next, cases, None) for cases in (given, plain, hunted))


def _anywhere(question: Question) -> Iterator[Case]:
    import numpy as np

    for _, cell in islice(question.cells(), 4):
        yield from hunted_cases(question, cell, lambda logs: np.ones(len(logs)), 25)
