"""A unit after a number, in English or Indonesian."""

import re

TIME_UNITS = {
    "hour": "hours? hrs? jam",
    "day": "days? hari harian daily",
    "week": "weeks? wks? minggu pekan weekly",
    "month": "months? bulan bln monthly",
    "year": "years? yrs? tahun thn annum yearly",
}
_COUNTED = (
    "persons? people individuals? individu orang jiwa humans? manusia capita kapita cases? kasus mosquito(?:es|s)? "
    "nyamuk ekor cells? sel bacteria bakteri ml mL populasi population time waktu satuan unit dimensionless bites?"
)
_WORD = "|".join(" ".join([*TIME_UNITS.values(), _COUNTED]).split())
_INVERSE = r"(?:\s*\^?\s*[({]*\s*-\s*1\s*[)}]*)?"
_UNIT = re.compile(
    rf"(?<=[\d)%}}])(?:\s*[(\[]\s*1(?=\s*/))?(?:[\s/*(\[]*(?:per[\s(]*)?(?:{_WORD})(?!\w){_INVERSE}[)\]]?){{1,5}}\.?$",
    re.IGNORECASE,
)


def without_unit(text: str, context: str = "") -> tuple[str, str]:
    """The value and its unit. A word that the `context` gives a value is a name, not a unit."""
    found = _UNIT.search(text) if len(text) < 120 else None
    if not found or re.search(r"[^\W\deE]", text[: found.start()]):
        return text, ""
    if any(re.search(rf"\b{word}\s*=", context) for word in re.findall(r"[^\W\d]+", found[0])):
        return text, ""
    return text[: found.start()], found[0].strip()


def time_unit(text: str) -> str | None:
    """The unit of time that a text mentions."""
    for unit, words in TIME_UNITS.items():
        if re.search(rf"(?<![a-z])(?:per)?(?:{'|'.join(words.split())})(?![a-z])", text, re.IGNORECASE):
            return unit
    return None
