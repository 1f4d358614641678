"""The Hamiltonian, the adjoint equations and the optimal controls, written as papers print them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from sympy import Add, Expr, Mul, S, Symbol

from epiproof.model.model import Control, Model
from epiproof.model.names import name_key
from epiproof.studies.control.results import Conditions, Problem, Rule


def conditions(problem: Problem, convex: set[Symbol]) -> Conditions:
    """Pontryagin's necessary conditions. The Hamiltonian is known to curve upwards in the `convex` controls."""
    model = problem.model
    adjoints = _adjoints(model)
    slopes = _Slopes(problem, adjoints)
    products = (Mul(a, c.rate, evaluate=False) for a, c in zip(adjoints, model.compartments, strict=True))
    return Conditions(
        adjoints,
        tuple(slopes.of_hamiltonian(state, -1) for state in model.states),
        tuple(slopes.of(problem.final_cost, state) for state in model.states),
        (*(Add.make_args(problem.cost) if problem.cost else ()), *products),
        tuple(_rule(control, slopes, control.symbol in convex) for control in problem.controls),
    )


def _adjoints(model: Model) -> tuple[Symbol, ...]:
    """λ_S, unless the model has a λ of its own."""
    taken = {name_key(s.name) for s in (*model.states, *model.meanings, *(p.symbol for p in model.parameters))}
    stems = ("λ", "ψ", "ξ", "p", *("λ" * length for length in range(2, len(taken) + 3)))
    free = (s for s in stems if taken.isdisjoint([s, *(name_key(f"{s}_{state}") for state in model.states)]))
    stem = next(free)
    return tuple(Symbol(f"{stem}_{state}") for state in model.states)


def _rule(control: Control, slopes: _Slopes, is_convex: bool) -> Rule:
    u = control.symbol
    slope = slopes.of_hamiltonian(u, 1)
    curvature = slopes.of(slope, u)
    written = slopes.model.expand(slope)
    if not written.has(u):
        return Rule(control, "linear", slope)
    if not is_convex or not written.is_polynomial(u) or slopes.model.expand(curvature).has(u):
        return Rule(control, "implicit", slope)
    through = {symbol: meaning for symbol, meaning in slopes.model.meanings.items() if meaning.has(u)}
    gains = Add(*(_signed(-term) for term in Add.make_args(slope.xreplace(through).xreplace({u: S.Zero}))))
    return Rule(control, "quadratic", slope, _gathered(gains) / curvature)


class _Slopes:
    """Derivatives that keep the author's definitions, and gather the adjoints of each flow: β I (λ_S - λ_I)."""

    def __init__(self, problem: Problem, adjoints: tuple[Symbol, ...]) -> None:
        self.model, self._cost, self._adjoints = problem.model, problem.cost, adjoints
        self._written = {definition.symbol: definition.expression for definition in self.model.definitions}

    def of(self, expression: Expr, variable: Symbol) -> Expr:
        inner = [
            symbol
            for symbol in expression.free_symbols & self._written.keys()
            if self.model.meanings[symbol].has(variable)
        ]
        through = (_derivative(expression, symbol) * self.of(self._written[symbol], variable) for symbol in inner)
        return _gathered(Add(_derivative(expression, variable), *through))

    def of_hamiltonian(self, variable: Symbol, sign: int) -> Expr:
        weights: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for adjoint, compartment in zip(self._adjoints, self.model.compartments, strict=True):
            for term in compartment.terms:
                for summand in _summands(term.expression):
                    number, core = self.of(summand, variable).as_coeff_Mul()
                    weights[core] += sign * number * adjoint
        rates: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for core, weight in weights.items():
            rates[weight] += core
        costs = (sign * self.of(term, variable) for term in Add.make_args(self._cost))
        return Add(*costs, *(_signed(weight * _gathered(core)) for weight, core in rates.items()))


def _derivative(expression: Expr, variable: Symbol) -> Expr:
    """In a real variable: otherwise SymPy writes the derivative of |x| with re and im."""
    real = {symbol: Symbol(symbol.name, real=True) for symbol in expression.free_symbols}
    if variable not in real:
        return S.Zero
    return expression.xreplace(real).diff(real[variable]).xreplace({new: old for old, new in real.items()})


def _summands(term: Expr) -> Iterator[Expr]:
    """-(γ + μ) I is two flows, but (1 - p) β S I is one."""
    factors = Mul.make_args(term)
    for index, factor in enumerate(factors):
        if (
            factor.is_Add
            and not factor.as_coeff_Add()[0]
            and not any(a.could_extract_minus_sign() for a in factor.args)
        ):
            for part in factor.args:
                yield from _summands(Mul(*factors[:index], part, *factors[index + 1 :]))
            return
    yield term


def _gathered(expression: Expr) -> Expr:
    """With the factors that all its terms share taken out, and no number moved."""
    terms = Add.make_args(expression)
    common = [f for f in Mul.make_args(terms[0]) if not f.is_number and all(f in Mul.make_args(t) for t in terms)]
    return Mul(*common, Add(*(term / Mul(*common) for term in terms))) if len(terms) > 1 else expression


def _signed(term: Expr) -> Expr:
    """S (λ_S - λ_V) rather than -S (λ_V - λ_S)."""
    number, core = term.as_coeff_Mul()
    for factor in Mul.make_args(core) if number < 0 else ():
        if factor.is_Add and not factor.as_coeff_Add()[0] and any(a.could_extract_minus_sign() for a in factor.args):
            return Mul(-number, core / factor, -factor)
    return term
