"""The characters of PDFs and word processors, as those of a keyboard."""

import re
import unicodedata
from functools import cache

from epiproof.formats.syntax.passage import Passage

_SIGNS = {
    "-": "‐‑‒–—―−﹘﹣－˗➖⎯─\uf02d",
    "'": "′’‘ʹʼ´`ˊ\uf0a2",
    "''": "″",
    "*": "·•∙⋅×∗✕✖⨯\u2062\uf0b4\uf0d7",
    "/": "÷∕⁄",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "->": "→⟶➔➝",
    "~": "∼˜",
    "=": "≔≡≈",
    "^": "ˆ",
    "d": "∂",
    "Δ": "∆",
    "Λ": "Ʌ∧⋀",
    "Π": "∏",
    "ε": "ɛƐԑ",
    "β": "ßꞵ",
    "γ": "ɣ",
    "φ": "ɸ",
    "α": "ɑ",
    "\u0307": "˙",
    "(": "〖",
    ")": "〗",
    " ": "⎧⎨⎩⎪⎫⎬⎭\uf8f1\uf8f2\uf8f3\uf8f4",
}
_PLAIN = {sign: plain for plain, signs in _SIGNS.items() for sign in signs}
# Word's Symbol font is copied as private characters, each at 0xF000 plus the key that types it.
_SYMBOL_FONT = dict(zip("abcdefghjklmnpqrstuwxyzDFGLPQSWXY", "αβχδεφγηφκλμνπθρστυωξψζΔΦΓΛΠΘΣΩΞΨ", strict=True))
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵃᵇᶜᵈᵉᵏᵐᵖʳˢᵗˣʸᵅᵝᵞ"
_SCIENTIFIC = re.compile(
    r"(?<![\w.,^])(?P<digits>\d{1,20}[.,]\d{1,20}|(?<!/)(?<!/ )\d{1,20})\s{0,3}[×x·⋅]\s{0,3}10"
    r"(?P<exponent>\^\([-−–+]?\d{1,3}\)|\^?[-−–]\d{1,3}|\^\d{1,3}|⁻?[⁰¹²³⁴-⁹]{1,3})(?![\d^]|[.,]\d)"
)
_UNUSUAL = re.compile(f"[{_RAISED}]+|[^\\x20-\\x7e\nα-ρσ-ωΑ-Ω]")


def plain_text(passage: Passage) -> Passage:
    if "10" in passage.text:
        passage = passage.sub(_SCIENTIFIC, _with_exponent)
    if not _UNUSUAL.search(passage.text):
        return passage
    passage = passage.sub(
        "[\u1100-\u11ff]+", lambda found: unicodedata.normalize("NFC", found[0])
    )  # 휀, as macOS stores it
    passage = passage.sub(r"(?<=\d)(?=[¼½¾⅐-⅞])", " ").sub(_UNUSUAL, lambda found: _plain(found[0]))
    passage = passage.sub(r" ?\u0307(\w*)", lambda found: f"{found[1]}'")
    return passage.sub(r"([\u0302-\u0305])(_[^\W_]+|\d*)", lambda found: f"{found[2]}_{_ACCENTS[found[1]]}")


def _with_exponent(found: re.Match[str]) -> str:
    """`7.115 × 10⁻³` is one number. In a copy from a PDF, its exponent may have come down to the line."""
    exponent = re.sub(r"[^-\d]", "", "".join(map(_plain, found["exponent"])))
    return f"{found['digits']}e{exponent} "


@cache
def _plain(text: str) -> str:
    if text[0] in _RAISED:
        return f"^({''.join(_PLAIN.get(sign, sign) for sign in unicodedata.normalize('NFKC', text))})"
    if text in _PLAIN:
        return _PLAIN[text]
    code = ord(text)
    if 0xD400 <= code <= 0xD7FF:  # a mathematical letter that lost its high bits in copying
        text = chr(code + 0x10000)
    elif 0xF020 <= code <= 0xF07E:
        key = chr(code - 0xF000)
        return _SYMBOL_FONT.get(key, text if key.isalpha() else key)
    if text.isspace():
        return "  " if text == "\t" else " "
    if unicodedata.category(text) == "Cf":
        return ""
    parts = unicodedata.normalize("NFKD", text)
    if len(parts) == 2 and parts[1] in "\u0307\u0302\u0303\u0304":
        return parts
    plain = "".join(_PLAIN.get(sign, sign) for sign in unicodedata.normalize("NFKC", text))
    return f"({plain})" if "⁄" in parts else plain
