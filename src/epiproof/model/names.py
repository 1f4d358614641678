"""When two spellings are one name: `β1`, `β₁` and `beta_1`."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_SPELT = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon"
_SMALL = dict(zip([*_SPELT.split(), "phi", "chi", "psi", "omega"], "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL | {name.capitalize(): letter.upper() for name, letter in _SMALL.items()}
SPELT = {letter: name for name, letter in GREEK.items()}
SPELT_LETTER = re.compile(f"(?<![a-z])(?:{'|'.join(GREEK)})(?![a-z])")


@lru_cache(maxsize=1 << 16)
def name_key(name: str) -> str:
    """What all spellings of a name have in common."""
    letters = SPELT_LETTER.sub(lambda found: GREEK[found[0]], unicodedata.normalize("NFKC", name))
    return re.sub(r"(?<=[^\W\d])_(?=\d)", "", letters)


def spelt_out(name: str) -> str:
    """The name with its Greek letters in Latin ones: `β1` gives `beta1`."""
    return "".join(SPELT.get(letter, letter) for letter in name)


def closest(name: str, names: Iterable[str]) -> str | None:
    """The one of `names` that was most probably meant."""

    def loose(text: str) -> str:
        return spelt_out(text).replace("_", "")

    candidates = {loose(candidate): candidate for candidate in names}
    folded = {key.lower(): candidate for key, candidate in candidates.items()}
    if match := candidates.get(loose(name)) or folded.get(loose(name).lower()):
        return match
    found = get_close_matches(loose(name), candidates, n=1, cutoff=0.6)
    return candidates[found[0]] if found else None
