"""The polynomial of an equilibrium and Descartes' rule of signs, written out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, product

from sympy import Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.forces import formulate
from epiproof.analysis.formulas import reduced_faces, written_out
from epiproof.analysis.naming import starred
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.notation import notation
from epiproof.analysis.reduction import Reduction
from epiproof.analysis.reproduction import radii, symbol_of
from epiproof.analysis.theorems.proving import Proved
from epiproof.analysis.theorems.question import Question
from epiproof.analysis.totals import total
from epiproof.checker.theorems import Plan
from epiproof.text.document import Block, Equation, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import msg

_MOST_OPEN_SIGNS = 3


def existence(question: Question, proved: Proved) -> tuple[Block, ...]:
    closing = msg(
        "Under the conditions of the statement the first and last coefficients have opposite signs, so there is a "
        "positive root, and at it every compartment above is positive."
    )
    return (*_told(question, proved, whole=True), Paragraph(closing))


def uniqueness(question: Question, proved: Proved) -> tuple[Block, ...]:
    if any(part and part.get("power") is not None for part in proved.plan["cells"]):
        closing = msg(
            "Divided by a positive factor, the polynomial is a strictly monotone function of the unknown, so it has "
            "at most one positive root. The root fixes every compartment."
        )
    else:
        closing = msg(
            "Under the conditions of the statement its coefficients change sign at most once, so by Descartes' rule "
            "it has at most one positive root. The root fixes every compartment."
        )
    return (*_told(question, proved, whole=False), Paragraph(closing))


def _told(question: Question, proved: Proved, *, whole: bool) -> list[Block]:
    context, plan = question.context, next(filter(None, proved.plan["cells"]), None)
    reduction = plan and context.attempt(1, lambda: _followed(context, plan))
    shown = reduction and context.attempt(1, lambda: _polynomial(context, reduction, whole))
    if not reduction or not shown:
        return [Paragraph(msg("Solving the equations one at a time leaves a polynomial that is too long to print."))]
    return shown if whole else [*shown, *_table(context, reduction)]


def _followed(context: Context, plan: Plan) -> Reduction | None:
    """The proof's own order of elimination, in the original parameters."""
    written, states = notation(context), context.model.states
    ring, face = written.ring, [state for state in states if state.name in plan["face"]]
    formulation = formulate(context, ring, face, written.sign)
    absent = [ring.index(state) for state in states if state not in face]
    totals = [
        ring(total(w) - law.level).at_zero(absent) for w, law in zip(context.conserved, context.laws, strict=True)
    ]
    equations = [*formulation.rates, *totals, *formulation.equations(ring)[len(states) :]]
    left = {ring.atoms[index].name: index for index in (*map(ring.index, face), *formulation.forces)}
    state = {symbol: ring(symbol) if symbol in face else ring.zero for symbol in states}

    def live(equation: Ratio) -> Poly:
        factors = (
            f for f, _ in polys.factors(equation.num)[1] if not set(left.values()).isdisjoint(polys.variables(f))
        )
        return polys.product((factor for factor in factors if written.sign(factor) is None), ring.one.num)

    for place, name in plan["order"]:
        parts = polys.coefficients(live(equations[place]), left[name]) if name in left else []
        if len(parts) != 2:
            return None
        variable, value = left.pop(name), Ratio.reduced(-parts[0], parts[1])
        equations = [equation.substitute(variable, value) for equation in equations]
        state = {symbol: ratio.substitute(variable, value) for symbol, ratio in state.items()}
    last = min((live(equation) for equation in equations if equation), key=len)
    return Reduction(state, tuple(left.values()), (last,), formulation.forces)


def _polynomial(context: Context, reduction: Reduction, whole: bool) -> list[Block]:
    formula = written_out(context, "", reduction)
    if formula is None or formula.unknown is None or formula.polynomial is None:
        return []
    own = {symbol: meaning for symbol, meaning in formula.where if symbol in formula.polynomial.free_symbols}
    values = {starred(s): value for s, value in formula.state.items() if whole and value != 0 and value != starred(s)}
    steps: list[Block] = [Equation(formula.unknown, own.pop(formula.unknown))] if formula.unknown in own else []
    steps = [Paragraph(msg("Write")), *steps] if steps else []
    if values:
        steps.append(Paragraph(msg("Solving the equilibrium equations one at a time gives")))
        steps += [Equation(symbol, value) for symbol, value in values.items()]
    steps.append(Paragraph(msg("At an equilibrium, {unknown} is a positive root of", unknown=formula.unknown)))
    steps += [Equation(formula.polynomial, 0), *(Equation(symbol, meaning) for symbol, meaning in own.items())]
    return [*steps, *abbreviations(context, [*values.values(), *own.values()])]


def sign_cases(question: Question) -> tuple[Block, ...]:
    """Where the number of equilibria varies."""
    context = question.context
    named = (
        parts or ()
        for face, parts in reduced_faces(context).items()
        if name_of_face(context, face) == question.equilibrium
    )
    reduction = next(
        (part for parts in named for part in parts if len(part.unknowns) == len(part.equations) == 1), None
    )
    shown = reduction and context.attempt(
        1, lambda: [*_polynomial(context, reduction, False), *_table(context, reduction)]
    )
    return tuple(shown or ())


def _table(context: Context, reduction: Reduction) -> list[Block]:
    written = notation(context)
    coefficients = polys.coefficients(reduction.equations[0], reduction.unknowns[0])
    side = written.sign(coefficients[-1]) or 1
    signs = [written.sign(side * coefficient) for coefficient in coefficients]
    above = _sign_above_threshold(context, side * coefficients[0]) if signs[0] is None else None
    if len(signs) < 3 or signs[1:].count(None) > _MOST_OPEN_SIGNS or None not in signs:
        return []
    rows = []
    for case in product(*((1, -1) if sign is None else (sign,) for sign in signs)):
        changes = sum(a != b for a, b in pairwise(filter(None, case)))
        r0 = [chain(symbol_of(context), ">" if case[0] == above else "<", 1)] if above else []
        rows.append((*r0, *("0+-"[sign] for sign in case[::-1]), changes, tuple(range(changes % 2, changes + 1, 2))))
    names: Sequence[Symbol] = [context.namer.once(f"a{power}") for power in range(len(signs))][::-1]
    header = (*[""] * bool(above), *names, msg("Changes of sign"), msg("Positive roots"))
    return [Table(header, tuple(rows), msg("The possible numbers of positive roots, by Descartes' rule of signs."))]


def _sign_above_threshold(context: Context, coefficient: Poly) -> int | None:
    written, only = notation(context), radii(context)[0] if len(radii(context)) == 1 else None
    if only is None or only.value is None or not (excess := written.names.spelt_out(only.value) - 1):
        return None
    rest = written.names.spelt_out(written.ring.ratio(coefficient)) / excess
    return (written.sign(rest.num) or 0) * (written.sign(rest.den) or 0) or None
