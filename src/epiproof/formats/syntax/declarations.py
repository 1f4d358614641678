"""The names of a draft: what each one is, which must be inferred, and how each is first spelt."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from epiproof.formats.syntax.arithmetic import FUNCTIONS, RESERVED
from epiproof.formats.syntax.draft import Draft, Statement
from epiproof.formats.syntax.parser import Node
from epiproof.formats.syntax.resolver import Resolver, is_exponential, looks_like_call, split_function
from epiproof.formats.syntax.scope import Scope, infer_names
from epiproof.model.catalogue import names as errors
from epiproof.model.diagnostics import Span
from epiproof.model.names import name_key


@dataclass
class Declarations:
    """Each mapping goes from a name's key to the statement that declares it."""

    resolver: Resolver
    compartments: dict[str, Statement] = field(default_factory=dict)
    parameters: dict[str, Statement] = field(default_factory=dict)
    definitions: dict[str, Statement] = field(default_factory=dict)
    inferred: list[str] = field(default_factory=list)
    products: dict[str, tuple[str, ...]] = field(default_factory=dict)  # how glued words were read
    claims_own_r0: bool = False  # R0 is the basic reproduction number, not a name of the file's


def declare(draft: Draft) -> Declarations:
    scope = Scope(glued=draft.dialect.printed)
    found = Declarations(Resolver(scope))
    _declare_written(draft, found)
    infers = draft.inference == "always" or not found.parameters
    offered = [
        name for name in _offered(draft, scope) if name not in scope and name not in RESERVED and name_key(name) != "R0"
    ]
    for name in offered:
        scope.declare(name)
    if "R0" not in scope:
        found.claims_own_r0 = True
        scope.declare("R0")
        scope.symbol("R0")
    words = list(_words(draft, scope))
    if infers:
        found.inferred = _infer(draft, words, scope)
    _spell(draft, found, words, {name_key(name) for name in (*offered, *found.inferred)})
    for name in offered:
        if name_key(name) not in found.parameters:
            scope.forget(name)
    return found


def _offered(draft: Draft, scope: Scope) -> Iterator[str]:
    """A table's `beta_h` may be the model's `βh`, copied without its subscript."""
    used = " ".join(name_key(word.text) for word in _words(draft, scope)) if draft.offered else ""
    for name in draft.offered:
        yield name if name_key(name) in used else name_key(re.sub("^miu", "mu", name)).replace("_", "")


def _declare_written(draft: Draft, found: Declarations) -> None:
    resolver, first = found.resolver, dict[str, Statement]()

    def add(statement: Statement, kind: dict[str, Statement] | None, *, again: bool = False) -> bool:
        key = name_key(statement.name)
        if statement.name in RESERVED or statement.name in ("t", "and", "or", "not"):
            draft.diagnostics.append(errors.RESERVED_NAME.at(statement.span, name=statement.name))
        elif key not in first:
            first[key] = statement
            resolver.scope.declare(statement.name)
            if kind is not None:
                kind[key] = statement
            return True
        elif not (again and kind and key in kind):
            earlier, later = sorted((first[key], statement), key=lambda item: item.span.line)
            draft.diagnostics.append(errors.TWICE.at(later.span, name=later.name, line=earlier.span.line))
        return False

    ends = [end for arrow in draft.arrows for end in (arrow.source, arrow.target) if end]
    for statement in draft.equations:
        add(statement, found.compartments)
    with_equation = set(found.compartments)
    for statement in ends:
        add(statement, found.compartments, again=name_key(statement.name) not in with_equation)
    for statement in draft.assignments:
        if statement.arguments not in ((), ("t",)) and statement.formula:
            if add(statement, None):
                resolver.functions[name_key(statement.name)] = (statement.arguments, statement.formula)
        elif add(
            statement,
            found.parameters if _is_number(statement.formula) and not statement.arguments else found.definitions,
        ):
            resolver.timed |= {name_key(statement.name)} if statement.arguments else set()
    for statement in (*draft.declared, *draft.distributions):
        add(Statement(statement.name, statement.span, None, statement.description), found.parameters, again=True)
    resolver.compartments = set(found.compartments)


def _is_number(formula: Node | None) -> bool:
    if formula is None:
        return True
    called = None
    for node in formula.walk():
        if node.kind == "apply" and node.value in FUNCTIONS:
            called = node.children[0]
        elif node.kind == "word" and node is not called:
            return False
    return True


@dataclass(frozen=True, slots=True)
class _Word:
    text: str
    node: Node
    called: bool = False  # written as f(S)


def _words(draft: Draft, scope: Scope) -> Iterator[_Word]:
    """The first use of each word that names something, leaving out functions, their arguments, e and π."""
    statements = (*draft.equations, *draft.assignments, *draft.initials)
    formulas = [(s.formula, s.arguments) for s in statements if s.formula] + [(a.rate, ()) for a in draft.arrows]
    seen: set[tuple[str, bool]] = set()
    for formula, arguments in sorted(formulas, key=lambda pair: pair[0].span.line):
        special: dict[int, _Word] = {}
        periodic_until = 0
        for node in formula.walk():
            if node.kind == "apply":
                glued, function = split_function(node.value, scope)
                special[id(node.children[0])] = _Word(glued, node, not function and looks_like_call(node))
                periodic_until = max(periodic_until, node.end if function in ("sin", "cos", "tan") else 0)
            elif node.kind == "power" and is_exponential(node) and "e" not in scope:
                base = node.children[0]
                if base.value not in scope and not re.search("[a-z]{3}$", base.value):
                    special[id(base)] = _Word(base.value[:-1], base)
            elif node.kind == "word" and (special or (node.value, False) not in seen):
                word = special.get(id(node)) or _Word(node.value, node)
                texts = [word.text]
                if node.start < periodic_until and "π" not in scope and word.text not in scope:
                    texts = re.split("π|(?<![a-z])pi(?![a-z_0-9])", word.text)
                for text in texts:
                    if text and text not in arguments and "[" not in text and (text, word.called) not in seen:
                        seen.add((text, word.called))
                        yield _Word(text, word.node, word.called)


def _infer(draft: Draft, words: list[_Word], scope: Scope) -> list[str]:
    def is_function(word: _Word) -> bool:
        """`f(S)` names nothing new, but `βS(t)` does."""
        ends_in_name = any(word.text[cut:] in scope for cut in range(1, len(word.text)))
        return word.text in FUNCTIONS or word.text == "Σ" or (word.called and not ends_in_name)

    formulas = [s.formula for s in draft.equations if s.formula] + [arrow.rate for arrow in draft.arrows]
    operators = {sign for f in formulas for node in f.walk() if node.kind == "product" for sign in node.value[1:]}
    starred = "*" in operators and not operators & {" "} and not draft.single_letters
    candidates = [word.text for word in words if not is_function(word)]
    whole = [name for name in set(draft.words).intersection(candidates) if name not in scope]
    for name in whole:
        scope.declare(name)
    return whole + infer_names(candidates, scope, single_letters=draft.single_letters, starred=starred)


def _spell(draft: Draft, found: Declarations, words: list[_Word], undeclared: set[str]) -> None:
    """Fix each name's spelling by its first appearance, and make parameters of the undeclared names in use."""
    scope = found.resolver.scope
    ends = [end for arrow in draft.arrows for end in (arrow.source, arrow.target) if end]
    written = (*draft.equations, *ends, *draft.assignments, *draft.initials, *draft.declared, *draft.distributions)
    places: list[tuple[Span, str]] = [(statement.span, statement.name) for statement in written]
    places += [(word.node.span, word.text) for word in words]
    for span, word in sorted(places, key=lambda place: (place[0].line, place[0].column)):
        readings = scope.readings(word)
        if len(readings) != 1:
            continue
        if len(readings[0]) > 1:
            found.products[word] = readings[0]
        for name in readings[0]:
            scope.symbol(name)
            if name_key(name) in undeclared:
                found.parameters.setdefault(name_key(name), Statement(name, span))
