"""From the tree of a formula to a SymPy expression, now that the names are known."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Add, Basic, Dummy, Expr, Rational, S, Symbol

from epiproof.formats import limits
from epiproof.formats.syntax import arithmetic
from epiproof.formats.syntax.arithmetic import FUNCTIONS, RELATION
from epiproof.formats.syntax.parser import Node
from epiproof.formats.syntax.scope import Scope
from epiproof.model.catalogue import language as errors
from epiproof.model.catalogue import names as name_errors
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Term
from epiproof.model.names import closest, name_key
from epiproof.text.messages import msg

_WITH_EXPONENT = re.compile(r"[\d.]+([eE])[-+]\d+")
_ENDS_IN_FUNCTION = re.compile(f"(.*?)({'|'.join(FUNCTIONS)})")


@dataclass
class Resolver:
    scope: Scope
    compartments: set[str] = field(default_factory=set)  # keys, as in the next two
    timed: set[str] = field(default_factory=set)  # definitions written with (t)
    functions: dict[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    bound: dict[str, Expr] = field(default_factory=dict)  # constants, and a function's arguments within its body
    remarks: dict[Any, Diagnostic] = field(default_factory=dict)  # what does not stop the reading of a formula
    at_start: bool = False  # S(0) may be mentioned
    has_switches: bool = False
    mentions_r0: bool = False
    _depth: int = 0
    _calls: int = 0

    def expression(self, node: Node) -> Expr:
        if node.kind == "sum":
            return Add(*(self._summand(sign, part) for sign, part in zip(node.value, node.children, strict=True)))
        return self._summand("+", node)

    def terms(self, node: Node) -> tuple[Term, ...]:
        """The top-level summands, with their brackets kept."""
        while node.kind == "bracket" and len(node.children) == 1:
            node = node.children[0]
        parts = zip(node.value, node.children, strict=True) if node.kind == "sum" else [("+", node)]
        terms = (Term(self._summand(sign, part, whole=True), part.span) for sign, part in parts)
        return tuple(term for term in terms if term.expression != 0)

    def condition(self, node: Node) -> Basic:
        self.has_switches = True
        if node.kind == "bracket" and len(node.children) == 1:
            return self.condition(node.children[0])
        if node.kind == "logic":
            connective = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}[node.value[0]]
            return connective(*map(self.condition, node.children))
        if node.kind != "compare":
            if not self.scope.glued:
                return sympy.Ne(self.expression(node), 0)
            raise InputError(errors.NOT_A_CONDITION.at(node.span))
        sides = [self.expression(side) for side in node.children]
        return sympy.And(*(RELATION[sign](a, b) for sign, a, b in zip(node.value, sides, sides[1:], strict=False)))

    @contextmanager
    def binding(self, names: dict[str, Expr]) -> Iterator[None]:
        outer, self.bound = self.bound, self.bound | {name_key(name): value for name, value in names.items()}
        new = [name for name in names if name not in self.scope]
        for name in new:
            self.scope.declare(name)
        try:
            yield
        finally:
            self.bound = outer
            for name in new:
                self.scope.forget(name)

    def _summand(self, sign: str, node: Node, *, whole: bool = False) -> Expr:
        factors = self._flat(node)
        if sign == "+" and len(factors) == 1:
            return factors[0]
        return arithmetic.product([S.NegativeOne, *factors] if sign == "-" else factors, node.span, whole=whole)

    def _flat(self, node: Node) -> list[Expr]:
        """The factors of a product, through any brackets that hold only a product."""
        if node.kind == "word" and (symbol := self.scope.symbols.get(node.value)) and not self.bound:
            return [symbol]
        if node.kind == "bracket" and len(node.children) == 1:
            return self._flat(node.children[0])
        if node.kind == "sum" and len(node.children) == 1:
            return [S.NegativeOne if node.value[0] == "-" else S.One, *self._flat(node.children[0])]
        if node.kind != "product":
            return self._adjacent(node)
        factors = []
        for operator, part, following in zip(node.value, node.children, [*node.value[1:], "*"], strict=True):
            if operator != "/":
                factors += self._flat(part)
                continue
            divisor, *rest = self._adjacent(part)
            spaced = part.kind == "apply" and part.children[0].end < part.children[1].start and len(rest) == 1
            if (rest and not spaced) or (following == "" and part.text[-1] not in ")]}"):
                raise InputError(errors.AMBIGUOUS_DIVISION.at(part.span))
            if rest or following in ("", " "):
                self._remark(errors.DIVISOR_ENDS.at(part.span, divisor=divisor))
            if divisor.is_zero if divisor.is_number else False:
                raise InputError(errors.NOT_A_NUMBER.at(part.span))
            factors += [sympy.Pow(divisor, S.NegativeOne), *rest]
        return factors

    def _adjacent(self, node: Node) -> list[Expr]:
        """What a word, a call or a power stands for. `βSI^2` is three factors, of which only the last is squared."""
        match node.kind:
            case "number":
                self._check_exponent_letter(node)
                return [Rational(node.value.value.numerator, node.value.value.denominator)]
            case "word":
                return [self._named(name, node) for name in self._reading(node.value, node)]
            case "apply":
                return self._apply(node)
            case "power":
                return self._power(node)
            case "bracket" if len(node.children) > 1:
                raise InputError(errors.UNEXPECTED.at(node.passage.span(node.children[0].end), text=","))
            case "bracket":
                return [self.expression(node.children[0])]
            case "compare" | "logic" if self.scope.glued:
                raise InputError(errors.STRAY_CONDITION.at(node.span))
            case "compare" | "logic":
                return [arithmetic.apply("if", [self.condition(node), S.One, S.Zero])]
        return [self.expression(node)]

    def _power(self, node: Node) -> list[Expr]:
        base, raised = node.children
        exponent, *rest = self._adjacent(raised)
        if rest and (raised.kind != "apply" or len(rest) > 1):
            self._remark(errors.EXPONENT_ENDS.at(raised.span, exponent=exponent))
        if is_exponential(node) and "e" not in self.scope and not self.scope.readings(base.value):
            before = [self._named(name, base) for name in self._reading(base.value[:-1], base)]
            return [*before, arithmetic.apply("exp", [exponent], node.span), *rest]
        *before, last = self._adjacent(base)
        return [*before, arithmetic.power(last, exponent, node.span), *rest]

    def _apply(self, node: Node) -> list[Expr]:
        word, bracket = node.children
        glued, function = split_function(word.value, self.scope)
        if function:
            return [*(self._named(name, word) for name in self._reading(glued, word)), self._builtin(function, node)]
        if looks_like_call(node) and not self.scope.readings(word.value):
            raise InputError(name_errors.UNDEFINED_FUNCTION.at(node.span, name=word.value))
        *names, last = self._reading(word.value, word)
        before, key = [self._named(name, word) for name in names], name_key(last)
        if key in self.functions and key not in self.bound and bracket.value == "(":
            return [*before, self._call(last, [self.expression(part) for part in bracket.children], node)]
        argument = bracket.children[0]
        if len(bracket.children) > 1:
            raise InputError(name_errors.UNDEFINED_FUNCTION.at(node.span, name=last))
        if argument.text == "t" and (self.scope.glued or key in self.compartments | self.timed):
            return [*before, self._named(last, word)]
        if key in self.compartments and argument.text == "0":
            if not self.at_start:
                raise InputError(name_errors.INITIAL_IN_FORMULA.at(node.span, name=last))
            return [*before, self._named(last, word)]
        shifted = re.match(r"t\s*[-+]", argument.text) and (word.end == bracket.start or key in self.compartments)
        if shifted and (key in self.compartments or key in self.timed):
            raise InputError(errors.DELAY.at(node.span, text=node.text))
        if not self.scope.glued:
            raise InputError(name_errors.UNDEFINED_FUNCTION.at(node.span, name=last))
        return [*before, self._named(last, word), self.expression(argument)]

    def _builtin(self, name: str, node: Node) -> Expr:
        parts = node.children[1].children
        _, fewest, most = FUNCTIONS[name]
        if not fewest <= len(parts) <= most:
            raise InputError(errors.ARGUMENT_COUNT.at(node.span, name=name, wanted=fewest, given=len(parts)))
        if name == "if":
            return arithmetic.apply(name, [self.condition(parts[0]), *map(self.expression, parts[1:])], node.span)
        periodic = name in ("sin", "cos", "tan") and "π" not in self.scope
        with self.binding({"π": sympy.pi} if periodic else {}):
            return arithmetic.apply(name, [self.expression(part) for part in parts], node.span)

    def _call(self, name: str, arguments: list[Expr], node: Node) -> Expr:
        formals, body = self.functions[name_key(name)]
        if len(arguments) != len(formals):
            raise InputError(errors.ARGUMENT_COUNT.at(node.span, name=name, wanted=len(formals), given=len(arguments)))
        self._calls += 1
        if self._calls > limits.CALLS:
            raise limits.too_large(msg("The count of function calls"), limits.CALLS, node.span)
        if self._depth > 10:
            raise InputError(name_errors.CIRCULAR.at(node.span, names=name))
        # The body sees the file's names and its own arguments, never those of its caller.
        caller, self.bound = self.bound, {key: value for key, value in self.bound.items() if value is sympy.pi}
        self._depth += 1
        try:
            with self.binding(dict(zip(formals, arguments, strict=True))):
                return arithmetic.bounded(self.expression(body), node.span)
        finally:
            self.bound, self._depth = caller, self._depth - 1

    def _named(self, name: str, node: Node) -> Expr:
        key = name_key(name)
        if key in self.bound:
            return self.bound[key]
        if key in self.functions:
            formals = self.functions[key][0]
            return self._call(name, [self.scope.symbol(formal) for formal in formals if formal in self.scope], node)
        self.mentions_r0 |= key.startswith("R0")
        if "[" in name:
            return reproduction_symbol(name[name.index("[") + 1 : -1])
        if key not in self.scope.keys:
            return Dummy(name)
        return self.scope.symbols.setdefault(name, self.scope.symbol(name))

    def _reading(self, word: str, node: Node) -> tuple[str, ...]:
        if not word or "[" in word:
            return (word,) if word else ()
        readings = self.scope.readings(word)
        if len(readings) == 1:
            return readings[0]
        if word not in self.remarks and len(self.remarks) <= limits.ERRORS_SHOWN * 10:
            self.remarks[word] = self._unread(word, node)
        return (word,)

    def _unread(self, word: str, node: Node) -> Diagnostic:
        if readings := self.scope.readings(word):
            shown = ["·".join(reading) for reading in readings]
            return name_errors.AMBIGUOUS_WORD.at(node.span, word=word, readings=shown)
        if word in FUNCTIONS:
            return errors.BARE_FUNCTION.at(node.span, name=word)
        if word == "Σ":
            return errors.OPEN_SUM.at(node.span)
        if match := closest(word, (name for name in self.scope.names() if name not in ("t", "R0"))):
            return name_errors.MISSPELT.at(node.span, name=word, suggestion=match)
        return name_errors.UNDECLARED.at(node.span, name=word)

    def _check_exponent_letter(self, node: Node) -> None:
        """In `2E-3I`, the E may be a compartment."""
        found = _WITH_EXPONENT.fullmatch(node.text)
        if found and self.scope.glued and name_key(found[1]) in self.compartments:
            following = node.passage.text[node.end : node.end + 1]
            if following.isalpha():
                raise InputError(errors.EXPONENT_OR_NAME.at(node.span, text=node.text, name=found[1]))

    def _remark(self, remark: Diagnostic) -> None:
        self.remarks.setdefault((remark.code, remark.span if remark.severity != "note" else None), remark)

    def symbol(self, node: Node) -> Symbol | None:
        """The one name that a node is, if it is that."""
        found = self.expression(node)
        return found if found.is_Symbol and not found.is_Dummy else None


def split_function(word: str, scope: Scope) -> tuple[str, str]:
    """What is glued before a built-in function, and the function: `βexp` gives β and exp."""
    found = _ENDS_IN_FUNCTION.fullmatch(word)
    if not found or word in scope or (found[1] and (not scope.glued or found[1].endswith("_"))):
        return word, ""
    if found[1] and found[2] in ("min", "max", "if", "mod", "tan") and not scope.readings(found[1]):
        return word, ""
    return found[1], found[2]


def looks_like_call(node: Node) -> bool:
    """`f(S)` and `f(S, I)`, but not `β(1 - p)` or `βS(t)`."""
    word, bracket = node.children
    simple = len(bracket.children) > 1 or bracket.children[0].kind == "word"
    return simple and bracket.value == "(" and word.end == bracket.start


def is_exponential(node: Node) -> bool:
    """`e^(-k t)`, where an undeclared e can only be Euler's number."""
    base, exponent = node.children
    return base.kind == "word" and base.value.endswith("e") and exponent.kind != "number" and base.value[-2:] != "_e"
