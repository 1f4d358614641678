"""How a name is typeset: `beta_1` as β with a subscript, `I*` and `S⁰` with a superscript."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_SPELLINGS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau"
_LOWER = dict(
    zip([*_SPELLINGS.split(), "upsilon", "phi", "chi", "psi", "omega"], "αβγδεζηθικλμνξοπρστυφχψω", strict=True)
)
GREEK = _LOWER | {spelt.capitalize(): letter.upper() for spelt, letter in _LOWER.items()}
_SHORT = {"lam": "λ", "lamda": "λ", "Lam": "Λ", "Lamda": "Λ", "eps": "ε", "varepsilon": "ε", "varphi": "φ"}
_LETTERS = GREEK | _SHORT
_DECORATED = re.compile(r"(?P<stem>.+?)(?:\[(?P<label>.+)\])?(?P<marks>[*⁰′']*)", re.DOTALL)
_GLUED = re.compile(
    # betah, muV, βh, Sh, I12: a letter and a short index. Longer words, such as "number", stay words.
    rf"(?P<spelt>{'|'.join(sorted(GREEK, key=len, reverse=True))})(?P<index>[A-Z]\w*|[a-z]?\d*)"
    r"|(?P<letter>[Α-Ωα-ω]|[A-Z](?=[a-z]\d*$))(?P<rest>[A-Za-z\d]+)"
    r"|(?P<word>\D+)(?P<digits>\d+)"
)


class Parts(NamedTuple):
    base: str
    subscript: str = ""
    superscript: str = ""


@lru_cache(maxsize=4096)
def name_parts(name: str) -> Parts:
    found = _DECORATED.fullmatch(name)
    if found is None:
        return Parts(name)
    marks = found["marks"].replace("⁰", "0").replace("'", "′")
    head, *indices = found["stem"].split("_")
    if head and "prime" in indices:  # how the readers spell β′
        indices.remove("prime")
        marks = f"′{marks}"
    superscript = (found["label"] or "") + marks
    # contact_rate is two words, not a letter with an index.
    if not head or not all(indices) or (head not in _LETTERS and len(head) > 3 < len("".join(indices))):
        return Parts(found["stem"], "", superscript)
    if head not in _LETTERS and (glued := _GLUED.fullmatch(head)):
        head, index = (part for part in glued.groups() if part is not None)
        indices.insert(0, index)
    subscript = ",".join(_LETTERS.get(index, index) for index in indices)
    return Parts(_LETTERS.get(head, head), subscript, superscript)


def lookalikes(names: Iterable[str]) -> frozenset[str]:
    """The names that would be typeset like another one, such as `Sh` beside `S_h`; they are left as spelt."""
    alike = defaultdict(set)
    for name in names:
        alike[name_parts(name)].add(name)
    groups = (sorted(group, key=_plainness) for group in alike.values())
    return frozenset(name for group in groups for name in group[1:])


def undecorated(name: str) -> str:
    """The compartment that `I*` or `S⁰` is a value of."""
    return name.rstrip("*⁰")


def script_letter(letter: str) -> str | None:
    """F for 𝓕."""
    is_script = len(letter) == 1 and "SCRIPT CAPITAL" in unicodedata.name(letter, "")
    return unicodedata.normalize("NFKC", letter) if is_script else None


def _plainness(name: str) -> tuple[bool, bool, str]:
    return name.split("_")[0].rstrip("0123456789") in _SHORT, "_" not in name, name
