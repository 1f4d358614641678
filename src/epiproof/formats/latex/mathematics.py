"""LaTeX's mathematics as the plain formulas of the `.epi` language."""

from __future__ import annotations

import re

from epiproof.formats import limits
from epiproof.formats.syntax.passage import Passage
from epiproof.model.catalogue.formats import UNKNOWN_COMMAND
from epiproof.model.catalogue.language import DELAY, NOT_FIRST_ORDER, OPEN_SUM, UNBALANCED, UNFINISHED
from epiproof.model.diagnostics import InputError
from epiproof.model.names import GREEK

Parts = list[Passage | str]
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_SIGNS = {
    "*": "cdot times ast bullet centerdot",
    "/": "div slash",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "<": "lt",
    ">": "gt",
    "=": "coloneqq equiv approx triangleq doteq",
    "->": "to rightarrow longrightarrow",
    "~": "sim",
    "'": "prime",
    "(": "{ lbrace lparen lbrack",
    ")": "} rbrace rparen rbrack",
    "%": "%",
    "_": "_",
    "d": "partial dd diff ud rmd",
    "l": "ell",
    " abs(": "lvert",
    " floor(": "lfloor",
    " ceil(": "lceil",
    ") ": "rvert rfloor rceil",
    " and ": "land wedge",
    " or ": "lor vee",
    " not ": "lnot neg",
    " asin": "arcsin",
    " acos": "arccos",
    " atan": "arctan",
    "  ": "quad qquad enspace enskip hfill",
    " ": ", ; : > thinspace medspace thickspace ( ) [ ] & \\",
    "": "! / nonumber notag displaystyle textstyle scriptstyle limits nolimits rm it bf sf cal mit em small footnotesize "
    "normalsize scriptsize large Large allowbreak displaybreak middle boldmath negthinspace strut mathstrut noindent "
    "centering big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr xspace protect relax hline",
}
_PLAIN = {name: plain for plain, names in _SIGNS.items() for name in names.split()} | {" ": " ", "\n": " "}
_FUNCTIONS = set(["exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max"])
_FRACTIONS = set(["frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"])
_DERIVATIVES = set(["dv", "odv", "pdv", "od", "derivative", "deriv"])
_WORDS = set(
    [
        "text",
        "textrm",
        "textit",
        "textnormal",
        "textbf",
        "textup",
        "textsf",
        "mathrm",
        "mathit",
        "operatorname",
        "mbox",
        "hbox",
        "emph",
    ]
)
_FONTS = set(
    [
        "mathbf",
        "boldsymbol",
        "bm",
        "pmb",
        "mathcal",
        "mathscr",
        "mathbb",
        "mathsf",
        "mathfrak",
        "mathnormal",
        "ensuremath",
        "smash",
    ]
)
_GROUPS = set(
    [
        "boxed",
        "underbrace",
        "overbrace",
        "underline",
        "lefteqn",
        "mathclap",
        "mathord",
        "mathbin",
        "mathop",
        "shoveleft",
        "shoveright",
    ]
)
_ACCENTS = {"hat": "hat", "widehat": "hat", "bar": "bar", "overline": "bar", "tilde": "tilde", "widetilde": "tilde"}
_DROPPED = set(
    [
        "label",
        "tag",
        "hspace",
        "vspace",
        "phantom",
        "hphantom",
        "vphantom",
        "color",
        "cite",
        "citep",
        "citet",
        "eqref",
        "ref",
        "footnote",
    ]
)
_OPEN = set(["sum", "prod", "int", "dots", "ldots", "cdots", "vdots", "dotsb", "iint"])
_COMMANDS = {*_PLAIN, *_FUNCTIONS, *_FRACTIONS, *_DERIVATIVES, *_WORDS, *_FONTS, *_ACCENTS, *_DROPPED, *_OPEN}


def from_latex(passage: Passage, *, strict: bool = True) -> Passage:
    """With `strict`, a subscript without braces is one character, as in TeX; otherwise `beta_hv` is left alone."""
    return passage.join(_Translator(passage, strict).sequence(0))


class _Translator:
    def __init__(self, passage: Passage, strict: bool, depth: int = 0) -> None:
        self.passage, self.strict, self.depth = passage, strict, depth
        self.index, self.bars = 0, 0

    def peek(self) -> str:
        found = _TOKEN.match(self.passage.text, self.index)
        return found[0] if found else ""

    def take(self) -> Passage:
        start, self.index = self.index, self.index + len(self.peek())
        return self.passage[start : self.index]

    def skip(self, pattern: str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.passage.text, self.index)
        self.index = found.end() if found else self.index
        return found

    def argument(self) -> Passage:
        """The next group without its braces, or the next token."""
        self.skip(r"\s+")
        start, token = self.index, self.take()
        if not token:
            raise InputError(UNFINISHED.at(self.passage.span(start)))
        if token.text != "{":
            if token.text[1:] in _WORDS | _FONTS:
                self.argument() if self.passage.text.startswith("{", self.index) else self.take()
            return self.passage[start : self.index]
        self.index = group_end(self.passage, start) + 1
        return self.passage[start + 1 : self.index - 1]

    def inner(self, passage: Passage, *, strict: bool | None = None) -> Passage:
        if self.depth >= limits.NESTING:
            raise limits.too_deep(passage.span())
        translator = _Translator(passage, self.strict if strict is None else strict, self.depth + 1)
        return passage.join(translator.sequence(0)).strip()

    def sequence(self, start: int) -> Parts:
        parts: Parts = []
        while token := self.peek():
            start = self.index
            if token == "{":
                parts += self.group(self.inner(self.argument()))
            elif token == "}":
                raise InputError(UNBALANCED.at(self.passage.span(start, start + 1), bracket="}"))
            elif token.startswith("\\"):
                parts += self.command(self.take())
            elif token.isalpha():
                self.skip(r"[^\W\d_]+" if self.strict else r"[^\W_]+(?:_[^\W_]+)*")
                parts += self.name(self.passage[start : self.index], apart=False)
            elif token == "^":
                parts += [self.take(), "(", self.inner(self.script()), ")"]
            elif token == "_":
                raise InputError(
                    NOT_FIRST_ORDER.at(self.passage.span(start), text=self.passage.text[start : start + 20])
                )
            elif token == "|":
                self.bars += 1
                parts.append(self.take().literal(" abs(" if self.bars % 2 else ")"))
            elif self.skip(r"\d+(?:(?:\{[,.]\}|\\,(?=\d{3}(?!\d)))\d+)*"):
                parts.append(self.passage[start : self.index].sub(r"[{}]|\\,", ""))
                self.skip(r"(?=[eE][-+]?\d)") and self.skip(r"[eE]") and parts.append(
                    self.passage[self.index - 1 : self.index]
                )
            else:
                taken = self.take()
                parts.append(taken.literal(" ") if token in "&~$" or token.isspace() else taken)
        return parts

    def script(self) -> Passage:
        start = self.index
        if not self.strict and self.skip(r"-?[\d.]+|\([^()]*\)"):
            return self.passage[start : self.index]
        return self.argument()

    def group(self, inner: Passage) -> Parts:
        """Braces print as nothing, so `{a + b} c` is no bracket; only `{a \\over b}` and `{x}^2` hold together."""
        if re.fullmatch(r"[^\W\d]\w*", inner.text):
            return self.name(inner, apart=inner.text != "d")
        if "\0" in inner.text:
            top, *bottom = inner.split("\0", anywhere=True)
            return self.fraction(top, inner.join(bottom))
        return [inner]

    def fraction(self, top: Passage, bottom: Passage) -> Parts:
        if re.fullmatch(r"d\s*t", bottom.text) and re.fullmatch(r"d\s*(\w+\s*(\(\s*t\s*\))?)?", top.text):
            return [" ", top, "/dt "]
        return [" ((", top, ")/(", bottom, ")) "]

    def command(self, token: Passage) -> Parts:
        name = token.text[1:]
        if letter := _greek(name):
            return self.name(token.literal(letter), apart=True)
        if name in ("left", "right"):
            return self.delimiter(name, token)
        if name in _PLAIN:
            return [token.literal(_PLAIN[name])]
        if name in _FUNCTIONS:
            return self.function(token.literal(f" {name}"))
        if name in _FRACTIONS:
            return self.fraction(self.inner(self.argument()), self.inner(self.argument()))
        if name in _DERIVATIVES:
            return self.fraction(
                token.join(["d", self.inner(self.argument())]), token.join(["d", self.inner(self.argument())])
            )
        if name == "over":
            return [token.literal("\0")]
        if name == "sqrt":
            order = self.skip(r"\s*\[(\d+)\]")
            inner = self.inner(self.argument())
            return [" ((", inner, f")^(1/{order[1]})) "] if order else [token.literal(" sqrt("), inner, ") "]
        if name in _ACCENTS or name == "dot":
            return self.accent(name)
        if name in _DROPPED or name == "textcolor":
            self.skip(r"\*?(\[[^\]]{0,80}\])?")
            self.argument()
            return []
        if name in _WORDS | _FONTS | _GROUPS:
            return self.styled(name)
        if name in _OPEN:
            raise InputError(OPEN_SUM.at(token.span()))
        if name == "ddot":
            raise InputError(NOT_FIRST_ORDER.at(token.span(), text=token.text))
        raise InputError(UNKNOWN_COMMAND.at(token.span(), name=token.text))

    def delimiter(self, side: str, token: Passage) -> Parts:
        if self.skip(r"\s*\."):
            return []
        return [token.literal(" abs(" if side == "left" else ")")] if self.skip(r"\s*(\||\\[lr]?vert\b)") else []

    def function(self, name: Passage) -> Parts:
        power = [self.take(), "(", self.inner(self.argument()), ")"] if self.skip(r"\s*(?=\^)") else []
        self.skip(r"\s*(\\!)?")
        if self.peek() == "{":
            return [name, "(", self.inner(self.argument()), ")", *power]
        if power and self.skip(r"(\\left)?(?=\()") and (end := self.passage.closing(self.index)):
            inner, self.index = self.passage[self.index : end + 1], end + 1
            return [name, self.inner(inner), *power]
        return [name, *power]

    def styled(self, command: str) -> Parts:
        inner = self.inner(self.argument(), strict=False if command in _WORDS else None)
        if command.endswith("brace") and self.skip(r"\s*[_^]"):
            self.argument()
        if re.fullmatch(r"\w+", inner.text) and inner.text[0].isalpha():
            return self.name(inner, apart=inner.text not in ("d", "e"), whole=command in _WORDS and inner.text != "dt")
        return [" ", inner, " "]

    def accent(self, command: str) -> Parts:
        base = self.inner(self.argument())
        if not re.fullmatch(r"[^\W\d]\w*", base.text.replace(WHOLE, "")):
            raise InputError(NOT_FIRST_ORDER.at(base.span(), text=base.as_written()))
        _, name, *rest = self.name(base, apart=True)
        return [" ", name, "'" if command == "dot" else f"_{_ACCENTS[command]}", *rest]

    def name(self, base: Passage, *, apart: bool, whole: bool = False) -> Parts:
        """A letter with its subscript, and any superscript that is a label rather than a power."""
        subscripts: Parts = []
        labels: Parts = []
        rest: Parts = []
        while found := self.skip(r"\s*([_^'])"):
            if found[1] == "'":
                rest.append("'")
            elif found[1] == "_":
                start = self.index
                bare = not self.strict and not apart and self.skip(r"[^\W_]+")
                subscripts += ["_", self.label(self.passage[start : self.index] if bare else self.argument())]
            elif (label := _label_of(script := self.script())) is None:
                rest += ["^(", self.inner(script), ")"]
            else:
                (rest if label == "'" else labels).append(label if label == "'" else f"_{label}")
        if self.strict and not apart and len(base) > 1 and (subscripts or labels):
            return [base[:-1], " ", base.join([base[-1:], *subscripts, *labels]), *rest, " "]
        name = base.join([base, *subscripts, *labels])
        if not (apart or subscripts or labels):
            return [name, *rest]
        self.skip(r"\s*(?=\(|\\left\s*\()")
        glued = re.compile(r"\(|\\left\s*\(").match(self.passage.text, self.index)
        return [" ", name, *rest, "" if glued else " "]

    def label(self, script: Passage) -> Passage:
        text = self.inner(script, strict=False)
        if re.search(r"[-+]\s*\w", text.text) and re.search(r"\b[ijknt]\b", text.text):
            raise InputError((DELAY if "t" in text.text else OPEN_SUM).at(script.span(), text=script.text))
        return text.sub(r"[\s,]+|[-()]", "").sub(r"\+", "p").sub(r"\*", "star")


WHOLE = "\0"


def _label_of(script: Passage) -> str | None:
    text = re.sub(r"\s+|\\,", "", script.text)
    if stars := re.fullmatch(r"(?:\*|\\ast|\\star){1,3}", text):
        return "star" * len(re.findall(r"\*|\\", stars[0]))
    if text in ("\\prime", "'"):
        return "'"
    if found := re.fullmatch(r"\\(?:text\w*|mathrm|rm)\{?(\w+)\}?|\((\w)\)|\\(max|min|dagger|circ)|(0)", text):
        return next(filter(None, found.groups()))
    return None


def _greek(command: str) -> str | None:
    if command in ("varepsilon", "varphi", "vartheta", "varrho", "varsigma", "varpi", "varkappa"):
        return command
    name = re.sub("^(?:var|up)(?!silon)", "", command)
    return name if name in GREEK else None


def group_end(passage: Passage, start: int) -> int:
    """The position of the brace that closes the one at `start`."""
    depth = 0
    for found in _BRACE.finditer(passage.text, start):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if depth == 0:
            return found.start()
    raise InputError(UNBALANCED.at(passage.span(start, start + 1), bracket="{"))


_BRACE = re.compile(r"\\.|[{}]")
