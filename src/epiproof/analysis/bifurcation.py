"""The bifurcation at R0 = 1 in one parameter: numbers, and the coefficients of Castillo-Chavez and Song in symbols."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Literal

from sympy import Expr, ImmutableMatrix, Symbol

from epiproof.algebra import calculus, matrices
from epiproof.algebra import polynomials as polys
from epiproof.algebra.elimination import pivots
from epiproof.algebra.ring import Ratio
from epiproof.analysis import crossing as numbers
from epiproof.analysis.context import Context
from epiproof.analysis.fold import fold
from epiproof.analysis.generation import at_state, places
from epiproof.analysis.naming import starred
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.radius import Symbolic
from epiproof.analysis.reproduction import reproduction, symbolic
from epiproof.analysis.results import Bifurcation, ReproductionNumber
from epiproof.checker.centre import curvature, null_vectors
from epiproof.model.catalogue.analysis import NOT_VARIABLE
from epiproof.model.diagnostics import InputError
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.formulas.written import chain
from epiproof.text.messages import msg

_DEGENERATE = 1e-10


@dataclass(frozen=True)
class Coefficients:
    critical: Expr
    w: ImmutableMatrix
    v: ImmutableMatrix
    a: Expr
    b: Expr | None
    backward: Expr | None  # positive exactly where a is; None if a has one sign


def bifurcation(context: Context, vary: Symbol | None) -> Bifurcation | None:
    if vary is not None and vary not in (free := [parameter.symbol for parameter in context.model.parameters]):
        raise InputError(NOT_VARIABLE.at(name=vary, names=free))
    r0 = reproduction(context)
    parameter = vary or (isinstance(r0, ReproductionNumber) and main_parameter(context, r0))
    if not isinstance(r0, ReproductionNumber) or not parameter or r0.formula == 0:
        return None
    result, cores = Bifurcation(parameter, None, None), context.infection.cores
    core = next((i for i, core in enumerate(cores) if parameter in context.transmission_rates(core)), 0)
    if context.has_values and parameter in context.model.values and (found := numbers.crossing(context, parameter)):
        result, core = _at_values(found, parameter), found.core
    general = symbolic(context)
    written = context.attempt(0.7, coefficients, context, general, core, parameter) if general and cores else None
    if general is None or written is None:
        return result
    steps = _steps(context, parameter, written, result.critical_value)
    return replace(
        result,
        critical_formula=general.written.full(written.critical),
        a=general.written.full(written.a),
        b=written.b and general.written.full(written.b),
        steps=steps,
    )


def main_parameter(context: Context, r0: ReproductionNumber) -> Symbol | None:
    """The transmission rate of the disease with the largest R0."""
    leading = max(context.infection.diseases, key=lambda disease: r0.diseases[disease.name].value or 0)
    own = next((core for core in context.infection.cores if leading.name in map(str, core)), leading.compartments)
    inside = (p.symbol for p in context.model.parameters if r0.formula is not None and r0.formula.has(p.symbol))
    return next(
        itertools.chain(
            context.transmission_rates(own), (s for s in inside if any(p.shape.has(s) for p in context.infection.new))
        ),
        None,
    )


def _at_values(found: numbers.Crossing, parameter: Symbol) -> Bifurcation:
    critical = float(found.instance.values[parameter])
    if (centre := numbers.centre(found)) is None:
        return Bifurcation(parameter, critical, None)
    a, w = centre
    direction: Literal["forward", "backward", "degenerate"]
    direction = "degenerate" if abs(a) < _DEGENERATE else "backward" if a > 0 else "forward"
    lower = fold(found, parameter, w) if direction == "backward" else None
    return Bifurcation(parameter, critical, direction, lower_threshold=lower)


def coefficients(context: Context, general: Symbolic, core: int, parameter: Symbol) -> Coefficients | None:
    """None unless R0 = 1 can be solved for the parameter, with the disease-free state staying where it is."""
    model, written = context.model, general.written
    ring, variable = written.ring, written.ring.index(parameter)
    if general.free.formulas is None or any(written.full(f).has(parameter) for f in general.free.formulas.values()):
        return None

    def at_rest(expression: Expr) -> Ratio:
        return ring(at_state(expression, general.state, model.values))

    infected = [model.states.index(state) for state in context.infection.infected]
    jacobian = [list(map(at_rest, row)) for row in context.slopes]
    for i, place in enumerate(infected):
        if not written.full(ring.expression(general.v[i][i])).has(parameter) and len(general.v[i][i]) == 2:
            jacobian[place][place] = general.f[i][i] - general.v[i][i]  # keeps the exit rate as its k
    block = places(context, context.infection.cores[core])
    determinant = matrices.charpoly(matrices.submatrix(jacobian, [infected[i] for i in block]))[-1]
    if not (pivot := next(pivots([determinant.num], [variable]), None)) or not pivot.rest:
        return None

    def critical(ratio: Ratio) -> Ratio:
        return ratio.substitute(variable, pivot.value)

    laws = [[ring.one * weight for weight in law.weights] for law in context.laws]
    at_threshold = [list(map(critical, row)) for row in jacobian]
    if laws:  # a total is conserved only with the exit rates spelt out and the state filled in
        at_threshold = [[written.names.spelt_out(general.filled(e)) for e in row] for row in at_threshold]
    if not (vectors := null_vectors(at_threshold, laws, infected, block[0])):
        return None
    w, v = vectors
    a = curvature(context.slopes, model.states, dict(zip(infected, v, strict=True)), w, lambda e: critical(at_rest(e)))
    mixed = [calculus.jacobian(context.slopes[place], [parameter]) for place in infected]
    b = matrices.dot(v, [matrices.dot([critical(at_rest(e)) for [e] in row], w) for row in mixed])
    right, left = (ImmutableMatrix(list(map(general.write, vector))) for vector in (w, v))
    return Coefficients(
        general.write(pivot.value), right, left, general.write(a), general.write(b), _deciding(general, a)
    )


def _deciding(general: Symbolic, a: Ratio) -> Expr | None:
    written, deciding = general.written, general.written.ring.one
    for polynomial in (a.num, a.den) if a else ():
        constant, factors = polys.factors(polynomial)
        deciding *= 1 if constant > 0 else -1
        for factor in (written.ring.ratio(factor) for factor, power in factors if power % 2):
            filled = general.filled(factor)
            deciding *= (written.sign(filled.num) or 0) * (written.sign(filled.den) or 0) or factor
    return general.write(deciding) if deciding.variables() else None


def _steps(context: Context, parameter: Symbol, found: Coefficients, value: float | None) -> tuple[Block, ...]:
    a, b, w, v = map(Symbol, "abwv")
    star, infected = starred(parameter), context.infection.infected
    steps: list[Block] = [
        Paragraph(msg("R0 equals 1 when {parameter} takes the critical value", parameter=parameter)),
        Equation(star, found.critical, value),
        Paragraph(
            msg(
                "There the Jacobian at the disease-free equilibrium has the eigenvalue 0, with a right eigenvector "
                "{w} and a left eigenvector {v}, which is 0 outside {infected}:",
                w=w,
                v=v,
                infected=infected,
            )
        ),
        Equation(w, found.w),
        Equation(v, found.v),
        Paragraph(msg("The coefficients of Castillo-Chavez and Song (2004) are")),
        Equation(a, found.a),
        Equation(b, found.b),
        *abbreviations(context, [found.critical, found.w, found.v, found.a, found.b]),
        Paragraph(
            msg(
                "The bifurcation is forward where {forward}, and backward where {backward}.",
                forward=chain(a, "<", 0),
                backward=chain(a, ">", 0),
            )
        ),
    ]
    if found.backward is not None:
        steps += [Paragraph(msg("So it is backward exactly when")), Equation(None, chain(found.backward, ">", 0))]
    return tuple(steps)
