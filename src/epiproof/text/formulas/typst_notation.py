"""Formulas and text for Typst, which sets the PDF."""

from epiproof.text.formulas.names import script_letter
from epiproof.text.formulas.typeset import Typeset

_GLYPHS = {"-": "−", "*": "∗"}


def typst_string(text: str) -> str:
    """A string literal: nothing inside it is markup."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


class Typst(Typeset):
    def letters(self, text: str) -> str:
        if letter := script_letter(text):
            return f"cal({letter})"
        if text.isalnum() or text == "∂":
            return text if len(text) == 1 else f"italic({' '.join(text)})"
        return f"italic({typst_string(text)})"

    def number(self, text: str) -> str:
        return self.word(text) if text.isalpha() else text

    def mark(self, text: str) -> str:
        if len(text) > 1:
            return self.word(text)
        return _GLYPHS.get(text) or (f"\\{text}" if text.isascii() else text)

    def word(self, text: str) -> str:
        if text.isascii() and text.isalpha():
            return f"upright({' '.join(text)})"
        return f'class("normal", upright({typst_string(text)}))'

    def space(self) -> str:
        return "thin"

    def row(self, items: list[str]) -> str:
        return " ".join(items)

    def fraction(self, top: str, bottom: str) -> str:
        return f"frac({top}, {bottom})"

    def scripts(self, base: str, below: str, above: str) -> str:
        return f"attach({base}{', br: ' + below if below else ''}{', tr: ' + above if above else ''})"

    def root(self, inner: str) -> str:
        return f"sqrt({inner})"

    def fenced(self, inner: str, brackets: str, *, tall: bool) -> str:
        if brackets == "||":
            return f"abs({inner})"
        fenced = f"\\{brackets[0]} {inner} \\{brackets[1]}"
        return f"lr({fenced})" if tall else fenced

    def matrix(self, rows: list[list[str]]) -> str:
        return f"mat({'; '.join(', '.join(f'display({cell})' for cell in row) for row in rows)})"

    def cases(self, branches: list[tuple[str, str]]) -> str:
        return f"cases({', '.join(f'{value} & quad {condition}' for value, condition in branches)})"
