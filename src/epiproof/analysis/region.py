"""Non-negativity of solutions, and the bounded region that they enter and never leave."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sympy import Add, Derivative, Expr, Max, Min, Mul, S, Symbol, factor, sqrt

from epiproof.algebra.calculus import Point, sign
from epiproof.analysis.context import Context, once
from epiproof.analysis.hypotheses import doubtful_factors
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.analysis.results import Counterexample, Theorem, Verdict
from epiproof.analysis.signs import always
from epiproof.analysis.totals import balances, populations
from epiproof.model.model import TIME
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.formulas.written import chain
from epiproof.text.messages import msg


@dataclass(frozen=True)
class Stage:
    """The sum u of `members` obeys u' <= rate * (limit - u); `bound` is the same limit at its best, in parameters."""

    members: tuple[Symbol, ...]
    change: Expr
    majorant: Expr  # of u', written with `symbol` for u
    symbol: Symbol
    bound: Expr
    rate: Expr
    limit: Expr


@once
def pools(context: Context) -> list[Expr]:
    """Classes that the model leaves implicit, such as 1 - S - I: states make sense only where they are not negative."""
    pooled = (piece for piece in context.pieces if piece.pool is not None)
    needed = (p for p in pooled if p in context.infection.new or not (p.is_gain or vanishes(p.shape, [p.compartment])))
    return list(dict.fromkeys(piece.pool for piece in needed))


@once
def drains(context: Context) -> list[Piece]:
    """Losses that go on when their compartment is empty, and that no gain is proved to make up for."""
    model, found = context.model, []
    given = [(pool, ">=") for pool in pools(context)]
    for state, rate in zip(model.states, model.rates, strict=True):
        left = [p for p in context.pieces if p.compartment == state and not vanishes(p.shape, [state])]
        if all(p.is_gain for p in left) and not doubtful_factors(context, left):
            continue
        inside = [(pool.xreplace({state: S.Zero}), relation) for pool, relation in given]
        if not always(context, rate.xreplace({state: S.Zero}), ">=", inside):
            found += [piece for piece in left if not piece.is_gain] or left[:1]
    return found


def nonnegativity(context: Context) -> Theorem:
    model = context.model
    statement = msg("A solution that starts non-negative stays non-negative.")
    if failing := drains(context):
        state = failing[0].compartment
        reason = msg("When {name} is empty, it can still lose {rate}.", name=state, rate=failing[0].rate)
        if failing[0].is_gain:
            reason = msg("The flow {rate} into {name} can be negative.", name=state, rate=failing[0].rate)
        witness = _draining_state(context, failing[0])
        return Theorem("nonnegative", statement, Verdict.FAILS if witness else Verdict.UNDECIDED, reason, (), witness)
    steps: list[Block] = []
    for state, rate in zip(model.states, model.rates, strict=True) if len(model.states) <= 15 else ():
        inflow = rate.xreplace({state: S.Zero})
        steps.append(Equation(None, chain(Derivative(state, TIME), "=", inflow, "≥", 0), note=chain(state, "=", 0)))
    for pool in pools(context):
        change = Add(*(pool.diff(state) * rate for state, rate in zip(model.states, model.rates, strict=True)))
        others = [(other, ">=") for other in pools(context) if other != pool]
        if not always(context, change, ">=", [(pool, "="), *others]):
            reason = msg("It was not proved that {pool} stays non-negative.", pool=pool)
            return Theorem("nonnegative", statement, Verdict.UNDECIDED, reason)
        steps.append(Paragraph(msg("Likewise {pool}, the class left implicit, cannot fall when it is 0.", pool=pool)))
    if pools(context):
        statement = msg("A solution stays non-negative if at the start it and {pools} are.", pools=pools(context))
    reason = msg("No compartment can fall while it is empty and the others are non-negative.")
    return Theorem("nonnegative", statement, Verdict.HOLDS, reason, tuple(steps), references=("smith-1995",))


def _draining_state(context: Context, loss: Piece) -> Counterexample | None:
    model, values = context.model, next(context.typical_values())
    rate = model.rates[model.states.index(loss.compartment)]
    for size in (S.One, S(1000), S(1) / 1000) if context.in_range(values) else ():
        for rest in (S.Zero, S(1) / 1000):
            state = {s: size if s in loss.drivers else rest for s in model.states} | {loss.compartment: S.Zero}
            point = Point({**values, **state})
            if sign(point(rate)) == -1 and all(sign(point(pool)) in (0, 1) for pool in pools(context)):
                explanation = msg("At this state the rate of change of {name} is negative.", name=loss.compartment)
                return Counterexample({s: v for s, v in {**values, **state}.items() if rate.has(s)}, explanation)
    return None


@once
def stages(context: Context) -> list[Stage]:
    """Populations first, then what they shed or feed, for as long as another can be bounded."""
    found: list[Stage] = []
    table, waiting = balances(context.pieces), populations(context.model, context.flows)
    while bounded := next(filter(None, (_stage(context, table, members, found) for members in waiting)), None):
        found.append(bounded)
        waiting.remove(list(bounded.members))
    return found


def _stage(
    context: Context, table: dict[Expr, dict[Symbol, Expr]], members: Sequence[Symbol], earlier: list[Stage]
) -> Stage | None:
    states, whole = context.model.states, Add(*members)
    net: dict[Expr, Expr] = defaultdict(lambda: S.Zero)  # the sum's rate of change, by shape
    for product, row in table.items():
        if number := sum(row.get(member, 0) for member in members):
            coefficient, shape = product.as_independent(*states, as_Add=False)
            net[shape] += number * coefficient
    change = Add(*(Mul(coefficient, shape) for shape, coefficient in net.items()))
    named = (symbol for symbol, meaning in context.model.meanings.items() if meaning == whole)
    symbol = whole if len(members) == 1 else next(named, None) or _name(context, whole)

    def stage(majorant: Expr, bound: Expr, rate: Expr, limit: Expr) -> Stage:
        return Stage(tuple(members), change, majorant, symbol, bound, rate, limit)

    def is_loss(shape: Expr, coefficient: Expr) -> bool:
        return always(context, shape, ">=") and always(context, -coefficient, ">=")

    for pool in pools(context):
        top = pool + whole
        if not top.has(*states) and always(context, -change.diff(members[0]), ">="):
            rate = -change.diff(members[0])
            if always(context, rate * pool - change, ">="):
                return stage(rate * (top - symbol), top, rate, top)
    limits = {member: before.bound for before in earlier for member in before.members}
    inflow = {shape: c for shape, c in net.items() if _is_bounded(shape, limits, states) and not is_loss(shape, c)}
    gain = Add(*(c * shape for shape, c in inflow.items()))
    rates = list(dict.fromkeys(-net.get(member, S.Zero) for member in members))
    others = [(shape, c) for shape, c in net.items() if shape not in inflow and shape not in members]
    if all(always(context, c, ">=") for c in inflow.values()) and all(is_loss(*other) for other in others):
        if inflow and all(always(context, rate, ">") for rate in rates):
            least = _least(context, rates)
            slowest, crude = Min(*least, evaluate=False) if least[1:] else least[0], 1 / Add(*(1 / r for r in least))
            return stage(gain - slowest * symbol, gain.xreplace(limits) / slowest, crude, gain / crude)
        if not inflow and all(always(context, rate, ">=") for rate in rates):
            return stage(S.Zero, context.levels.of(dict.fromkeys(members, 1)), S.Zero, S.Zero)
    growth, crowding = net.get(members[0], S.Zero), -net.get(members[0] ** 2, S.Zero)
    if not gain.has(*states) and always(context, crowding, ">") and always(context, gain, ">="):
        top = (
            factor(growth / crowding)
            if gain == 0
            else (growth + sqrt(growth**2 + 4 * crowding * gain)) / (2 * crowding)
        )
        if always(context, gain + growth * whole - crowding * whole**2 - change, ">="):
            top = top if gain != 0 or always(context, growth, ">") else Max(top, 0, evaluate=False)
            return stage(gain + growth * symbol - crowding * symbol**2, top, crowding * whole, top)
    return None


def _name(context: Context, whole: Expr) -> Symbol:
    key = _name, whole
    if key not in context.cache:
        context.cache[key] = context.namer.fresh("N")
    return context.cache[key]


def _is_bounded(shape: Expr, limits: Collection[Symbol], states: Sequence[Symbol]) -> bool:
    used = shape.free_symbols & set(states)
    return used <= set(limits) and all(
        f.as_base_exp()[0] in used and f.as_base_exp()[1].is_positive for f in Mul.make_args(shape) if used
    )


def _least(context: Context, rates: list[Expr]) -> list[Expr]:
    """Those that no other is known to be below."""
    kept: list[Expr] = []
    for rate in sorted(rates, key=lambda rate: len(Add.make_args(rate))):
        kept += [] if any(always(context, rate - other, ">=") for other in kept[:3]) else [rate]
    return kept


def boundedness(context: Context, nonnegative: Theorem) -> Theorem:
    statement = msg("Solutions are bounded, and approach a positively invariant region.")
    found = stages(context) if nonnegative.verdict is Verdict.HOLDS else []
    steps: list[Block] = []
    for stage in found:
        whole = Add(*stage.members)
        steps += [Equation(stage.symbol, whole)] * (stage.symbol != whole)
        exact = stage.change == stage.majorant.xreplace({stage.symbol: whole})
        sides = (stage.majorant,) if exact else (stage.change, "≤", stage.majorant)
        steps.append(Equation(None, chain(Derivative(stage.symbol, TIME), "=", *sides)))
        if stage.rate == 0:
            steps.append(Paragraph(msg("So {total} never rises above its initial value.", total=stage.symbol)))
        else:
            sentence = msg(
                "So {total} does not rise once it has reached {bound}, and in the long run is at most that.",
                total=stage.symbol,
                bound=stage.bound,
            )
            steps.append(Paragraph(sentence))
    if left := [state for state in context.model.states if not any(state in stage.members for stage in found)]:
        reason = msg("No bound was found for {names}.", names=left)
        return Theorem("bounded", statement, Verdict.UNDECIDED, reason, tuple(steps))
    reason = msg("Each sum of compartments obeys a differential inequality, and the comparison theorem bounds it.")
    return Theorem("bounded", statement, Verdict.HOLDS, reason, tuple(steps), references=("smith-1995",))
