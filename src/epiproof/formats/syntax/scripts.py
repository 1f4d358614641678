"""What the readers of other tools' scripts share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from epiproof.formats import limits
from epiproof.formats.syntax.draft import Draft, Statement
from epiproof.formats.syntax.passage import Passage
from epiproof.model.catalogue.language import ARGUMENT_COUNT, UNBALANCED
from epiproof.model.diagnostics import InputError

WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
PI = "acos(-1)"
SIGN = "if((#1) > 0, 1, if((#1) < 0, -1, 0))"
# A template in which #1 is the first argument, or a function of the arguments.
Rewrite = str | Callable[[list[Passage]], Iterable[Passage | str]]


@dataclass(frozen=True)
class Assignment:
    name: Passage
    formula: Passage
    arguments: tuple[str, ...] = ()
    description: str = ""

    def statement(self, draft: Draft) -> Statement:
        return Statement(
            self.name.text, self.name.span(), draft.formula(self.formula), self.description, self.arguments
        )


def needed(formulas: Iterable[Passage], assignments: Mapping[str, Assignment]) -> list[Assignment]:
    """The assignments that the formulas rest on, in their own order; a script computes much else."""
    waiting, used = [(formula, tuple[str, ...]()) for formula in formulas], set[str]()
    for formula, arguments in waiting:
        for word in (set(WORD.findall(formula.text)) & assignments.keys()) - used - set(arguments):
            used.add(word)
            waiting.append((assignments[word].formula, assignments[word].arguments))
    return [assignment for name, assignment in assignments.items() if name in used]


def rewrite_calls(code: Passage, rewrites: Mapping[str, Rewrite], depth: int = 0) -> Passage:
    """Put other text in the place of each call of the named functions."""
    parts: list[Passage | str] = []
    done, pattern = 0, re.compile(rf"(?<![\w.])({'|'.join(rewrites)})\s*\(")
    while found := pattern.search(code.text, done):
        end = code.closing(found.end() - 1)
        if end is None:
            raise InputError(UNBALANCED.at(code.span(found.end() - 1, found.end()), bracket="("))
        if depth > limits.NESTING:
            raise limits.too_deep(code.span(found.start()))
        arguments = rewrite_calls(code[found.end() : end], rewrites, depth + 1).split(",")
        rule = rewrites[found[1]]
        new = code.join(_filled(rule, code.group(found, 1), arguments) if isinstance(rule, str) else rule(arguments))
        limits.check_formula(len(new), code.span(found.start()))
        parts += [code[done : found.start()], "(", new, ")"]
        done = end + 1
    return code.join([*parts, code[done:]]) if parts else code


def _filled(template: str, name: Passage, arguments: list[Passage]) -> list[Passage | str]:
    wanted = max(map(int, re.findall(r"#(\d)", template)))
    if len(arguments) != wanted:
        raise InputError(ARGUMENT_COUNT.at(name.span(), name=name.text, wanted=wanted, given=len(arguments)))
    pieces = re.split(r"#(\d)", template)
    return [arguments[int(piece) - 1] if index % 2 else piece for index, piece in enumerate(pieces)]
