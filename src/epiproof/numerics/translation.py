"""SymPy expressions to graph nodes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from sympy import Basic, S, Symbol

from epiproof.model.catalogue.simulation import NO_VALUE, UNKNOWN_FUNCTION
from epiproof.model.diagnostics import InputError
from epiproof.model.model import TIME, Model
from epiproof.numerics.graph import ONE, ZERO, Node, apply, as_node, combination, product, total
from epiproof.numerics.operations import ELEMENTARY

_MULTIPLIED_OUT = 4  # whole powers up to this one are products
_LONG_SUM = 12


def _larger(a: Node, b: Node) -> Node:
    return apply("select", apply("sign", a - b), a, b)


def _smaller(a: Node, b: Node) -> Node:
    return apply("select", apply("sign", a - b), b, a)


def _of_reciprocal(name: str) -> Callable[[Node], Node]:
    return lambda x: apply(name, 1 / x)


def _reciprocal_of(name: str) -> Callable[[Node], Node]:
    return lambda x: 1 / apply(name, x)


_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
_FUNCTIONS: dict[str, Callable[..., Node]] = {
    **{name: _reciprocal_of(other) for name, other in _RECIPROCALS.items()},
    **{f"a{name}": _of_reciprocal(f"a{other}") for name, other in _RECIPROCALS.items()},
    "log": lambda x, base=None: apply("log", x) / (ONE if base is None else apply("log", base)),
    "Abs": lambda x: apply("sign", x) * x,
    "Max": lambda *values: reduce(_larger, values),
    "Min": lambda *values: reduce(_smaller, values),
    "ceiling": lambda x: -apply("floor", -x),
    "frac": lambda x: x - apply("floor", x),
    "Mod": lambda a, b: a - b * apply("floor", a / b),
    "gamma": lambda x: apply("tgamma", x),
    "factorial": lambda x: apply("tgamma", x + 1),
    "Heaviside": lambda x, middle=0.5: _by_sign(apply("sign", x), ZERO, as_node(middle), ONE),
    "And": lambda *conditions: product(conditions),
    "Or": lambda *conditions: 1 - product(1 - condition for condition in conditions),
    "Xor": lambda *conditions: reduce(lambda a, b: (a - b) * (a - b), conditions),
    "Not": lambda condition: 1 - condition,
    "Implies": lambda a, b: 1 - a * (1 - b),
    "ITE": lambda condition, yes, no: apply("select", condition, yes, no),
    "BooleanTrue": lambda: ONE,
    "BooleanFalse": lambda: ZERO,
    "UnevaluatedExpr": lambda x: x,
    # The model is real wherever it is defined.
    "re": lambda x: x,
    "im": lambda x: ZERO,
}
_RELATIONS: dict[str, Callable[[Node, Node], Node]] = {
    ">": lambda above, below: above,
    "<": lambda above, below: below,
    ">=": lambda above, below: 1 - below,
    "<=": lambda above, below: 1 - above,
    "!=": lambda above, below: above + below,
    "==": lambda above, below: 1 - above - below,
}


def _by_sign(sign: Node, negative: Node, zero: Node, positive: Node) -> Node:
    return apply("select", sign, positive, apply("select", -sign, negative, zero))


class Translator:
    """Translates expressions in `inputs`. Other names are the model's definitions, or take its values.

    With `at_start`, a compartment stands for its initial value.
    """

    def __init__(self, inputs: Mapping[Symbol, Node], model: Model | None = None, *, at_start: bool = False) -> None:
        self._known: dict[Basic, Node] = dict(inputs)
        self._spans = {parameter.symbol: parameter.span for parameter in model.parameters} if model else {}
        self._values = model.values if model else {}
        self._definitions = {d.symbol: d.expression for d in model.definitions} if model else {}
        if model and at_start:
            self._known[TIME] = ZERO
            self._definitions |= {c.symbol: S.Zero if c.initial is None else c.initial for c in model.compartments}

    def __call__(self, expression: Basic | float) -> Node:
        if not isinstance(expression, Basic):
            return as_node(expression)
        node = self._known.get(expression)
        if node is None:
            node = self._known[expression] = self._translated(expression)
        return node

    def sum(self, terms: Sequence[Basic]) -> Node:
        if len(terms) < _LONG_SUM:
            return total(map(self, terms))
        return self._factored([term.args if term.is_Mul else (term,) for term in terms])

    def _factored(self, terms: list[tuple[Basic, ...]]) -> Node:
        """With what most terms share taken out, the contact sums of all groups share their terms I/N."""
        counts = Counter(factor for term in terms for factor in term if not factor.is_Number)
        common, count = max(counts.items(), key=lambda item: item[1], default=(None, 0))
        if count < max(_LONG_SUM, len(terms) / 2):
            return total(map(self._fraction, terms))
        shared = [term[: term.index(common)] + term[term.index(common) + 1 :] for term in terms if common in term]
        return self(common) * self._factored(shared) + self._factored([term for term in terms if common not in term])

    def _translated(self, expression: Basic) -> Node:
        name = type(expression).__name__
        if expression.is_Symbol:
            return self._meaning(expression)
        if expression.is_Add:
            return self.sum(expression.args)
        if expression.is_Mul or expression.is_Pow:
            return self._fraction(expression.args if expression.is_Mul else (expression,))
        if expression.is_Relational:
            return self._relation(expression)
        if name == "Piecewise":
            result = as_node(math.nan)
            for value, condition in reversed(expression.args):
                chosen = self(condition)
                result = result if chosen is ZERO else apply("select", chosen, self(value), result)
            return result
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*map(self, expression.args))
        if name in (*ELEMENTARY, "sign", "floor", "erf"):
            return apply(name, *map(self, expression.args))
        if expression.is_number:
            return as_node(_real(expression))
        raise InputError(UNKNOWN_FUNCTION.at(name=name))

    def _meaning(self, symbol: Symbol) -> Node:
        if symbol in self._definitions:
            return self(self._definitions[symbol])
        if symbol in self._values:
            return self(self._values[symbol])
        raise InputError(NO_VALUE.at(self._spans.get(symbol), name=symbol.name))

    def _fraction(self, factors: tuple[Basic, ...]) -> Node:
        weight, above, below = 1.0, [], []
        for factor in factors:
            if factor.is_Rational:
                weight *= _real(factor)
            elif not factor.is_Pow:
                above.append(self(factor))
            elif factor.exp.is_Number and factor.exp.is_negative:
                below.append(power(self(factor.base), -self(factor.exp)))
            else:
                above.append(power(self(factor.base), self(factor.exp)))
        return combination([(weight, product(above) / product(below) if below else product(above))])

    def _relation(self, relation: Basic) -> Node:
        # `I > c` and `c >= I` must share one switch.
        gap = relation.lhs - relation.rhs
        turned = gap.could_extract_minus_sign()
        sign = apply("sign", self(-gap if turned else gap))
        sign = -sign if turned else sign
        return _RELATIONS[relation.rel_op](apply("positive", sign), apply("positive", -sign))


def power(base: Node, exponent: Node) -> Node:
    if exponent.operation == "constant":
        if exponent.data in range(_MULTIPLIED_OUT + 1):
            return product([base] * int(exponent.data))
        if exponent.data == 0.5:
            return apply("sqrt", base)
    return apply("pow", base, exponent)


def _real(number: Basic) -> float:
    try:
        return number.p / number.q if number.is_Rational else float(number)
    except OverflowError:
        return math.inf if number.is_positive else -math.inf
    except TypeError:
        return math.nan
