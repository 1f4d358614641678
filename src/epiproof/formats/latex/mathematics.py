"""LaTeX's mathematics as the plain formulas of the `.epi` language."""

from __future__ import annotations

import re

from epiproof.formats import limits
from epiproof.formats.latex import commands
from epiproof.formats.latex.cursor import Cursor
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.formats import UNKNOWN_COMMAND
from epiproof.model.catalogue.language import NOT_FIRST_ORDER, OPEN_SUM, UNBALANCED, UNEXPECTED
from epiproof.model.diagnostics import InputError

Parts = list[Passage | str]
_OVER = "\0"  # stands for \over until its group ends
_NAME = r"[^\W\d]\w*"


def from_latex(passage: Passage, *, strict: bool = True, words: list[str] | None = None) -> Passage:
    """With `strict`, a subscript without braces is one character, as in TeX; otherwise `beta_hv` is left alone.

    Names of several letters that are set as one word, such as `\\mathit{cap}`, are added to `words`.
    """
    return plain_text(_Translator(passage, strict, [] if words is None else words).translate())


class _Translator(Cursor):
    def __init__(self, passage: Passage, strict: bool, words: list[str], depth: int = 0) -> None:
        super().__init__(passage)
        self.strict, self.words, self.depth = strict, words, depth
        self.bars = 0

    def translate(self) -> Passage:
        parts: Parts = []
        while token := self.peek():
            parts += self.piece(token)
        text = self.passage.join(parts)
        if _OVER in text.text:
            top, *bottom = text.split(_OVER, anywhere=True)
            return text.join(_fraction(top, text.join(bottom)))
        return text

    def inner(self, passage: Passage | None = None, *, strict: bool | None = None) -> Passage:
        """The next argument, or `passage`, translated."""
        passage = self.argument() if passage is None else passage
        if self.depth >= limits.NESTING:
            raise limits.too_deep(passage.span())
        strict = self.strict if strict is None else strict
        return _Translator(passage, strict, self.words, self.depth + 1).translate().strip()

    def piece(self, token: str) -> Parts:
        start = self.index
        if token == "{":
            return self.group(self.inner())
        if token.startswith("\\"):
            return self.command(self.take())
        if token.isalpha():
            self.skip(r"[^\W\d_]+" if self.strict else r"[^\W_]+(?:_[^\W_]+)*")
            return self.name(self.since(start), apart=False)
        if self.skip(r"\d+(?:(?:\{[,.]\}|\\,(?=\d{3}(?!\d)))\d+)*(?:[eE](?=[-+]?\d))?"):
            return [self.since(start).sub(r"[{}]|\\,", "")]
        taken = self.take()
        if token == "^":
            return [taken, "(", self.inner(self.script()), ")"]
        if token == "}":
            raise InputError(UNBALANCED.at(taken.span(), bracket="}"))
        if token == "_":
            raise InputError(UNEXPECTED.at(taken.span(), text="_"))
        if token == "|":
            self.bars += 1
            return [taken.literal(" abs(" if self.bars % 2 else ")")]
        return [taken.literal(" ") if token in "&~$" or token.isspace() else taken]

    def script(self) -> Passage:
        start = self.index
        if not self.strict and self.skip(r"-?[\d.]+|\([^()]*\)"):
            return self.since(start)
        return self.argument()

    def group(self, inner: Passage) -> Parts:
        """Braces print as nothing, so `{a + b} c` has no bracket."""
        return self.name(inner, apart=inner.text != "d") if re.fullmatch(_NAME, inner.text) else [inner]

    def command(self, token: Passage) -> Parts:
        name = token.text[1:]
        if letter := commands.letter_of(name):
            self.words += [letter] if letter in (*commands.VARIANTS, "ell") else []
            return self.name(token.literal(letter), apart=True, word=letter in self.words)
        if name in ("left", "right"):
            bar = not self.skip(r"\s*\.") and self.skip(r"\s*(\||\\[lr]?vert\b)")
            return [token.literal(" abs(" if name == "left" else ")")] if bar else []
        if name in commands.PLAIN or name == "over":
            return [token.literal(commands.PLAIN.get(name, _OVER))]
        if name in commands.FUNCTIONS:
            return self.function(token.literal(f" {name}"))
        if name in commands.FRACTIONS:
            return _fraction(self.inner(), self.inner())
        if name in commands.DERIVATIVES:
            return _fraction(token.join(["d", self.inner()]), token.join(["d", self.inner()]))
        if name == "sqrt":
            order = self.skip(r"\s*\[(\d+)\]")
            return [" ((", self.inner(), f")^(1/{order[1]})) "] if order else [" sqrt(", self.inner(), ") "]
        if name in commands.ACCENTS or name == "dot":
            return self.accent(name)
        if name in commands.DROPPED:
            self.skip(r"\*?(\[[^\]]{0,80}\])?")
            self.argument()
            return []
        if name in commands.WORDS | commands.FONTS | commands.GROUPS:
            return self.styled(name)
        if name in commands.OPEN:
            raise InputError(OPEN_SUM.at(token.span()))
        if name in ("ddot", "nabla"):
            raise InputError(NOT_FIRST_ORDER.at(token.span(), text=token.text))
        raise InputError(UNKNOWN_COMMAND.at(token.span(), name=token.text))

    def function(self, name: Passage) -> Parts:
        power: Parts = ["^(", self.inner(), ")"] if self.skip(r"\s*\^") else []
        self.skip(r"\s*(\\!)?")
        if self.peek() == "{":
            return [name, "(", self.inner(), ")", *power]
        if power and self.skip(r"(\\left)?(?=\()") and (end := self.passage.closing(self.index)):
            start, self.index = self.index, end + 1
            return [name, self.inner(self.since(start)), *power]
        return [name, *power]

    def styled(self, command: str) -> Parts:
        is_word = command in commands.WORDS
        inner = self.inner(strict=False if is_word else None)
        if command.endswith("brace") and self.skip(r"\s*[_^]"):
            self.argument()
        if re.fullmatch(_NAME, inner.text) and not re.fullmatch("d[A-Zt]", inner.text):
            word = is_word and command != "operatorname" and len(inner) > 1
            return self.name(inner, apart=inner.text != "d", word=word)
        return [" ", inner, " "]

    def accent(self, command: str) -> Parts:
        base = self.inner()
        found = re.fullmatch(rf"({_NAME})\s*(\^\(\w+\))?\s*(\(\s*t\s*\))?", base.text)
        if not found:
            raise InputError(UNEXPECTED.at(base.span(), text=f"\\{command}"))
        mark = "'" if command == "dot" else f"_{commands.ACCENTS[command]}"
        _, name, *rest = self.name(base.group(found, 1), apart=True, word=found[1] in self.words)
        if command == "dot":
            return [" ", name, found[2] or "", *rest[:-1], mark, rest[-1]]
        self.words += [f"{name.text}{mark}"] if isinstance(name, Passage) else []
        return [" ", name, mark, found[2] or "", *rest]

    def name(self, base: Passage, *, apart: bool, word: bool = False) -> Parts:
        """A letter with its subscript, and any superscript that is a label rather than a power."""
        scripts, rest = self.scripts(loose=not self.strict and not apart)
        before: Parts = []
        if self.strict and not apart and scripts:
            before, base = [base[:-1]], base[-1:]
        name = base.join([base, *scripts])
        if not (apart or scripts):
            return [name, *rest]
        if word or (self.strict and scripts):
            self.words.append(name.text)
        return [*before, " ", name, *rest, "" if self.skip(r"\s*(?=\(|\\left\s*\()") else " "]

    def scripts(self, *, loose: bool) -> tuple[Parts, Parts]:
        """What belongs to the name, and what follows it."""
        subscripts: Parts = []
        labels: Parts = []
        rest: Parts = []
        while found := self.skip(r"\s*([_^'])"):
            start = self.index
            if found[1] == "_":
                subscripts += [
                    "_",
                    self.index_of(self.since(start) if loose and self.skip(r"[^\W_]+") else self.argument()),
                ]
                continue
            script = self.since(start - 1) if found[1] == "'" else self.script()
            if (label := commands.label_of(script.text)) is None:
                rest += ["^(", self.inner(script), ")"]
            else:
                (rest if label == "'" else labels).append(label)
        return subscripts + labels, rest

    def index_of(self, script: Passage) -> Passage:
        text = self.inner(script, strict=False)
        if re.fullmatch(r"[ijknt]\s*[-+]\s*\S.*", text.text):
            raise InputError(OPEN_SUM.at(script.span()))
        return text.sub(r"->", "to").sub(r"[-\s,()]+", "").sub(r"\+", "plus").sub(r"\*", "star")


def _fraction(top: Passage, bottom: Passage) -> Parts:
    if re.fullmatch(r"d\s*t", bottom.text) and re.fullmatch(r"d\s*(\w+\s*(\^\(\w+\)\s*)?(\(\s*t\s*\))?)?", top.text):
        return [" ", top, "/dt "]
    return [" ((", top, ")/(", bottom, ")) "]
