"""Formulas in MathML Core, which browsers set without scripts or downloads."""

from html import escape

from epiproof.text.formulas.typeset import Typeset

_GLYPHS = {"-": "−", "*": "∗"}


class MathML(Typeset):
    def letters(self, text: str) -> str:
        if len(text) > 1:
            return f'<mi style="font-style:italic">{escape(text)}</mi>'
        return f'<mi mathvariant="normal">{text}</mi>' if "Α" <= text <= "Ω" else f"<mi>{escape(text)}</mi>"

    def number(self, text: str) -> str:
        return f"<mn>{escape(text)}</mn>"

    def mark(self, text: str) -> str:
        settings = ' stretchy="false" lspace="0" rspace="0"' if text in "()[]{}|/*" else ""
        return f"<mo{settings}>{escape(_GLYPHS.get(text, text))}</mo>"

    def word(self, text: str) -> str:
        return f"<mtext>{escape(text)}</mtext>"

    def space(self) -> str:
        return '<mspace width="0.17em"></mspace>'

    def row(self, items: list[str]) -> str:
        return items[0] if len(items) == 1 else f"<mrow>{''.join(items)}</mrow>"

    def fraction(self, top: str, bottom: str) -> str:
        return f"<mfrac>{top}{bottom}</mfrac>"

    def scripts(self, base: str, below: str, above: str) -> str:
        tag = "msubsup" if below and above else "msub" if below else "msup"
        return f"<{tag}>{base}{below}{above}</{tag}>"

    def root(self, inner: str) -> str:
        return f"<msqrt>{inner}</msqrt>"

    def fenced(self, inner: str, brackets: str, *, tall: bool) -> str:
        left, right = (f"<mo>{bracket}</mo>" if tall else self.mark(bracket) for bracket in brackets)
        return f"<mrow>{left}{inner}{right}</mrow>"

    def matrix(self, rows: list[list[str]]) -> str:
        return self.fenced(_table(rows), "()", tall=True)

    def cases(self, branches: list[tuple[str, str]]) -> str:
        return f"<mrow><mo>{{</mo>{_table([list(branch) for branch in branches])}</mrow>"


def _table(rows: list[list[str]]) -> str:
    body = "".join("<mtr>" + "".join(f"<mtd>{cell}</mtd>" for cell in row) + "</mtr>" for row in rows)
    return f'<mtable displaystyle="true">{body}</mtable>'
