"""The LaTeX commands that are understood, by what they do."""

import re

from epiproof.model.names import GREEK


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SIGNS = {
    "*": "cdot ast bullet centerdot",
    "×": "times",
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
    "∈": "in",
    "d": "partial dd ud rmd dif",
    " abs(": "lvert",
    " floor(": "lfloor",
    " ceil(": "lceil",
    ") ": "rvert rfloor rceil",
    " and ": "land",
    " or ": "lor vee",
    " not ": "lnot neg",
    " asin": "arcsin",
    " acos": "arccos",
    " atan": "arctan",
    "  ": "quad qquad enspace enskip hfill",
    " ": ", ; : > thinspace medspace thickspace ( ) [ ] & \\",
    "": "! / nonumber notag displaystyle textstyle scriptstyle limits nolimits rm it bf sf cal mit em small "
    "footnotesize normalsize scriptsize large Large allowbreak displaybreak middle boldmath negthinspace strut "
    "mathstrut noindent centering big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr xspace protect "
    "relax hline medskip smallskip bigskip",
}
PLAIN = {name: plain for plain, names in _SIGNS.items() for name in names.split()} | {" ": " ", "\n": " "}
FUNCTIONS = _names("exp log ln sin cos tan sinh cosh tanh min max")
FRACTIONS = _names("frac dfrac tfrac cfrac nicefrac sfrac")
DERIVATIVES = _names("dv odv pdv od derivative deriv diff")
WORDS = _names("text textrm textit textnormal textbf textup textsf mathrm mathit operatorname mbox hbox emph")
FONTS = _names("mathbf boldsymbol bm pmb mathcal mathscr mathbb mathsf mathfrak mathnormal ensuremath smash")
GROUPS = _names("boxed underbrace overbrace underline lefteqn mathclap mathord mathbin shoveleft shoveright num")
ACCENTS = {"hat": "hat", "widehat": "hat", "bar": "bar", "overline": "bar", "tilde": "tilde", "widetilde": "tilde"}
DROPPED = _names("label tag hspace vspace phantom hphantom vphantom color textcolor cite citep citet eqref ref")
OPEN = _names("sum prod int dots ldots cdots vdots dotsb iint")
VARIANTS = ("varepsilon", "varphi", "vartheta", "varrho", "varsigma", "varpi", "varkappa")


def letter_of(command: str) -> str | None:
    """The name that a command such as `beta`, `upbeta` or `ell` prints."""
    if command in (*VARIANTS, "ell"):
        return command
    name = "Lambda" if command == "wedge" else re.sub("^(?:var|up)(?!silon)", "", command)
    return name if name in GREEK else None


def label_of(superscript: str) -> str | None:
    """What a superscript adds to a name, if it cannot be a power: `β^*` is `β_star`."""
    text = re.sub(r"\s+|\\,", "", superscript)
    if re.fullmatch(r"(?:\*|\\ast|\\star){1,3}", text):
        return "_" + "star" * len(re.findall(r"\*|\\", text))
    if text in ("\\prime", "'", ""):
        return text and "'"
    found = re.fullmatch(r"\\(?:text\w*|mathrm)\{(\w+)\}|\\rm(\w+)|\((\w)\)|\\(max|min|dagger|circ)|(0|max|min)", text)
    return "_" + next(filter(None, found.groups())) if found else None
