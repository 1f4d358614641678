"""Formulas and text for pdflatex. Word's equations, Markdown and Matplotlib's labels read the same notation."""

import re
import unicodedata

from epiproof.text.formulas.names import GREEK, script_letter
from epiproof.text.formulas.typeset import Typeset

# Greek letters that look Latin have no command.
_LATIN_LOOKING = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_SIGNS = (
    "εvarepsilon ϵepsilon φvarphi ϕphi ϑvartheta ϱvarrho ςvarsigma µmu ≤leq ≥geq ≠neq ≈approx →to ←leftarrow "
    "⇔Leftrightarrow ↔leftrightarrow ∈in ∧wedge ∨vee ×times ·cdot ±pm ∞infty ∂partial ′prime …ldots ⋯cdots ∑sum ∏prod "
    "∫int √surd ∇nabla ⊂subset ⊆subseteq ∪cup ∩cap ≡equiv ∼sim ∝propto ℓell ∀forall ∃exists ∎blacksquare □square ⊤top "
    "≫gg ≪ll ⇒Rightarrow"
)
SYMBOLS = (
    {letter: f"\\{spelt}" for spelt, letter in GREEK.items()}
    | {entry[0]: f"\\{entry[1:]}" for entry in _SIGNS.split()}
    | _LATIN_LOOKING
    | {"−": "-", "∗": "*", "ℝ": r"\mathbb{R}"}
)
_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "\u00a0": "~",
}
_ACCENTS = {"\u0304": "bar", "\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"}
_KNOWN_TO_TEX = re.compile("[ -~¡-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž–—‘’“”•€]")


def latex_text(text: str) -> str:
    """Text that stays text, whatever it holds. A character that pdflatex lacks is shown by its code."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character in SYMBOLS:
        return f"\\ensuremath{{{SYMBOLS[character]}}}"
    if letter := script_letter(character):
        return f"\\ensuremath{{\\mathcal{{{letter}}}}}"
    kind, folded = unicodedata.decomposition(character).partition(" ")[0], unicodedata.normalize("NFKC", character)
    if kind in ("<sub>", "<super>"):
        return f"\\text{kind[1:-1]}script{{{latex_text(folded)}}}"
    if _KNOWN_TO_TEX.match(character):
        return character
    if character.isspace():
        return " "
    return latex_text(folded if folded != character else f"[U+{ord(character):04X}]")


class Latex(Typeset):
    def letters(self, text: str) -> str:
        if text in SYMBOLS:
            return SYMBOLS[text]
        if letter := script_letter(text):
            return f"\\mathcal{{{letter}}}"
        letter, accent = (split := unicodedata.normalize("NFD", text))[:1], split[1:]
        if accent in _ACCENTS:
            return f"\\{_ACCENTS[accent]}{{{self.letters(letter)}}}"
        if text.isascii() and text.isalnum():
            return text if len(text) == 1 else f"\\mathit{{{text}}}"
        if all(c in SYMBOLS or (c.isascii() and c.isalnum()) for c in text):
            return f"{{{self.row([self.letters(c) for c in text])}}}"
        return self.word(text)

    def number(self, text: str) -> str:
        return SYMBOLS.get(text, text)

    def mark(self, text: str) -> str:
        if text in "{}":
            return f"\\{text}"
        return SYMBOLS.get(text) or (text if text in "+-=<>,/()[]|*:;!" else self.word(text))

    def word(self, text: str) -> str:
        return f"\\mathrm{{{text}}}" if text.isascii() and text.isalnum() else f"\\text{{{self.escaped(text)}}}"

    def escaped(self, text: str) -> str:
        return latex_text(text)

    def space(self) -> str:
        return r"\,"

    def row(self, items: list[str]) -> str:
        return " ".join(items)

    def fraction(self, top: str, bottom: str) -> str:
        return f"\\frac{{{top}}}{{{bottom}}}"

    def scripts(self, base: str, below: str, above: str) -> str:
        return base + (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")

    def root(self, inner: str) -> str:
        return f"\\sqrt{{{inner}}}"

    def fenced(self, inner: str, brackets: str, *, tall: bool) -> str:
        left, right = map(self.mark, brackets)
        return f"\\left{left} {inner} \\right{right}" if tall else f"{left}{inner}{right}"

    def matrix(self, rows: list[list[str]]) -> str:
        lines = [" & ".join(row).replace(r"\frac", r"\dfrac") for row in rows]
        between = r" \\[2ex] " if any(r"\dfrac" in line for line in lines) else r" \\ "
        return f"\\begin{{pmatrix}} {between.join(lines)} \\end{{pmatrix}}"

    def cases(self, branches: list[tuple[str, str]]) -> str:
        return "\\begin{cases} " + r" \\ ".join(" & ".join(branch) for branch in branches) + " \\end{cases}"


class PortableLatex(Latex):
    """For readers that know Unicode but few of the commands of running text: pandoc, MathJax and KaTeX."""

    def escaped(self, text: str) -> str:
        return text.translate(str.maketrans("\\{}$%&#^~<>`", "∖❴❵＄％＆＃ˆ˜‹›ˋ")).replace("_", r"\_")
