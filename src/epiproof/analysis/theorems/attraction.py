"""Global stability of the disease-free equilibrium: finds the bounds that the comparison argument needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from sympy import Add, Derivative, Expr, Symbol, Tuple

from epiproof.algebra import matrices
from epiproof.algebra.graphs import reachable
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.naming import at_rest
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.notation import notation
from epiproof.analysis.region import stages
from epiproof.analysis.results import Verdict
from epiproof.analysis.setting import threshold
from epiproof.analysis.theorems.proving import Proved, discharge, prove
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.stability import below_threshold
from epiproof.analysis.totals import populations
from epiproof.checker import comparison, invariance
from epiproof.checker.encoding import decode_ratio, encode_ratio
from epiproof.checker.goals import everywhere
from epiproof.checker.threshold import Threshold
from epiproof.model.model import TIME
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.formulas.written import chain
from epiproof.text.messages import msg

Sum = tuple[int, ...]  # weights of the compartments


@dataclass(frozen=True)
class Bound:
    """u' <= Σ decay[sum] * (sum - its disease-free value), for the sum u. It can be met by raising `pivot`."""

    weights: Sum
    decay: dict[Sum, Ratio]
    pivot: int | None


def by_comparison(question: Question) -> Answer | None:
    if not question.mentions_r0:
        return None
    schema = below_threshold(question, lambda scope, plan: comparison.globally_stable(scope.r0, scope.cells, plan))
    plans = question.context.attempt(2, lambda: list(islice(_plans(question), 6))) or []
    proved = next(filter(None, (prove(question, 1, schema, plan) for plan in plans)), None)
    if proved is None:
        return None
    reason = msg("In the long run the infected are bounded by a linear system that is stable when R0 < 1.")
    steps = question.context.attempt(1, lambda: _steps(question.context, proved)) or []
    references = ("shuai-driessche-2013", "smith-1995", "lasalle-1976")
    return Answer(Verdict.HOLDS, reason, tuple(steps), None, references, proved.certificate)


def _plans(question: Question) -> Iterator[dict[str, Any]]:
    context, found = question.context, threshold(question.context)
    system, ring = context.system, context.system.ring
    if found is None or found.unknowns or not system.is_rational:
        return
    region = [
        {
            "weights": [int(state in stage.members) for state in system.states],
            "rate": encode_ratio(ring, ring(stage.rate)),
            "limit": encode_ratio(ring, ring(stage.limit)),
        }
        for stage in stages(context)
    ]
    groups = [
        [system.states.index(state) for state in members] for members in populations(context.model, context.flows)
    ]
    limits = [weights for members in groups if _settles(found, weights := _sum(found, members))]
    choices = [
        [[], *(b for b in _options(context, found, members) if _hold(question, found, b, limits))] for members in groups
    ]
    for chosen in sorted(product(*choices), key=lambda chosen: -sum(map(bool, chosen))):
        bounds = [bound for part in chosen for bound in part]
        yield {
            "region": region,
            "limits": list(map(list, limits)),
            "bounds": [list(bound.weights) for bound in bounds],
            "decay": [[encode_ratio(ring, b.decay.get(o.weights, ring.zero)) for o in bounds] for b in bounds],
            "multipliers": [
                [encode_ratio(ring, m) for m in _multipliers(found, i, bounds, limits)] for i in found.infected
            ],
        }


def _sum(found: Threshold, members: Sequence[int]) -> Sum:
    return tuple(int(place in members) for place in range(len(found.state)))


def _gap(found: Threshold, weights: Sum) -> Ratio:
    system = found.system
    return invariance.weighted(system, weights)[0] - matrices.dot([system.ring.one * w for w in weights], found.state)


def _settles(found: Threshold, weights: Sum) -> bool:
    total, change = invariance.weighted(found.system, weights)
    if not total - _gap(found, weights):
        return False
    conserved = weights in (law.weights for law in found.system.laws)
    return conserved or (bool(change) and not found.system.depends_on_state(change / _gap(found, weights)))


def _options(context: Context, found: Threshold, members: list[int]) -> Iterator[list[Bound]]:
    """The susceptible classes bounded by themselves; by their population; or one of them with the help of that."""
    jacobian, states = found.jacobian, context.model.states
    hosts = [place for place in members if states[place] in context.infection.susceptible and found.state[place]]
    if not hosts:
        return
    uses = {i: [j for j in found.healthy if jacobian[i][j]] for i in found.healthy}
    own = sorted(reachable(uses, hosts))
    yield [Bound(_sum(found, [i]), {_sum(found, [j]): jacobian[i][j] for j in own}, i) for i in own]
    whole, [host, *others] = _sum(found, members), hosts
    death = sum((jacobian[i][host] for i in members), jacobian[0][0] * 0)
    filled = [place for place in members if found.state[place] and place != host]
    population = [Bound(whole, {whole: death}, None if filled else host)] if death else []
    if not others and not filled:
        yield population or [Bound(whole, {whole: -(jacobian[0][0] ** 0)}, host)]
    elif not others:
        back, alone = jacobian[host][filled[0]], _sum(found, [host])
        yield [Bound(alone, {alone: jacobian[host][host] - back, whole: back}, host), *population]


def _level(found: Threshold, limits: Sequence[Sum]) -> list[tuple[Ratio, str]]:
    return [(_gap(found, weights), "=") for weights in limits]


def _hold(question: Question, found: Threshold, bounds: list[Bound], limits: Sequence[Sum]) -> bool:
    zero, known = found.system.ring.zero, {bound.weights for bound in bounds}
    slack = [
        sum((rate * _gap(found, other) for other, rate in bound.decay.items() if other in known), zero)
        - invariance.weighted(found.system, bound.weights)[1]
        for bound in bounds
    ]
    cells = [cell.where(_level(found, limits)) for cell in question.scope().cells]
    return bool(question.context.attempt(0.4, lambda: discharge(question, everywhere(cells, *slack, strict=False))))


def _multipliers(found: Threshold, place: int, bounds: Sequence[Bound], limits: Sequence[Sum]) -> list[Ratio]:
    """Divided differences of the rate as each pivot is raised to its bound, with settled totals held."""
    system, ring = found.system, found.system.ring
    sums = {Add(*(s for s, w in zip(system.states, weights, strict=True) if w)): weights for weights in limits}
    levels = {whole: ring.expression(ring(whole) - _gap(found, weights)) for whole, weights in sums.items()}
    rate, multipliers = ring(system.model.rates[place].xreplace(levels)), []
    for bound in bounds:
        gap, raised = _gap(found, bound.weights), rate
        if bound.pivot is not None:
            variable = system.variables[bound.pivot]
            raised = rate.substitute(variable, ring.variable(variable) - gap)
        multipliers.append((rate - raised) / gap)
        rate = raised
    return multipliers


def _steps(context: Context, proved: Proved) -> list[Block]:
    system, written, plan = context.system, notation(context), proved.plan
    rests = {state: at_rest(state) for state in system.states}
    found = threshold(context)
    resting = {rests[s]: 0 for s, value in zip(system.states, found.state if found else (), strict=False) if not value}

    def whole(weights: Sequence[int]) -> Expr:
        return Add(*(state for state, weight in zip(system.states, weights, strict=True) if weight))

    def at_start(weights: Sequence[int]) -> Expr:
        return whole(weights).xreplace(rests).xreplace(resting)

    steps: list[Block] = [
        Paragraph(
            msg(
                "Solutions stay non-negative and bounded, so each approaches its limit set, which is compact and "
                "invariant. It is enough to show that this set is the disease-free equilibrium."
            )
        )
    ]
    if plan["limits"]:
        settled = [chain(whole(weights), "=", at_start(weights)) for weights in plan["limits"]]
        steps.append(
            Paragraph(msg("These totals are constant or tend to a constant, so on the limit set {sums}.", sums=settled))
        )
    shown: list[Expr] = []
    if plan["bounds"]:
        steps.append(Paragraph(msg("For all non-negative states there,")))
        for weights, row in zip(plan["bounds"], plan["decay"], strict=True):
            rates = [
                written.names.write(written.ring(system.ring.expression(decode_ratio(system.ring, e)))) for e in row
            ]
            right = Add(*(rate * (whole(w) - at_start(w)) for rate, w in zip(rates, plan["bounds"], strict=True)))
            steps.append(Equation(None, chain(Derivative(whole(weights), TIME), "≤", right)))
            shown += rates
        below = [chain(whole(weights), "≤", at_start(weights)) for weights in plan["bounds"]]
        sentence = msg(
            "This linear system is cooperative and stable, so by comparison {bounds} on the limit set.", bounds=below
        )
        steps += [*abbreviations(context, shown), Paragraph(sentence)]
    x, f, v, w, function = (Symbol(name, commutative=False) for name in ("x", "F", "V", "ω", "L"))
    return [
        *steps,
        Paragraph(
            msg(
                "There the infected {infected} obey",
                infected=chain(x, "=", Tuple(*context.infection.infected)),
            )
        ),
        Equation(None, chain(Derivative(Symbol("x"), TIME), "≤", (f - v) * x)),
        Paragraph(
            msg(
                "As R0 < 1, {matrix} is a non-singular M-matrix, so {vector} is positive, and the Lyapunov function "
                "{function} has {decay}. By LaSalle's principle the infected are 0 on the limit set. Without them the "
                "model is linear and stable, so the limit set is the equilibrium, which is also locally stable.",
                matrix=v - f,
                vector=chain(w, "=", "(1, …, 1)", (v - f) ** -1),
                function=chain(function, "=", w * x),
                decay=chain(Derivative(Symbol("L"), TIME), "≤", -Add(*context.infection.infected)),
            )
        ),
    ]
