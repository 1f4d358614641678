"""A file as text, in whatever encoding an editor saved it."""

from __future__ import annotations

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from epiproof.formats import limits
from epiproof.formats.syntax.passage import Source
from epiproof.model.catalogue.formats import CANNOT_READ, ENCODING_GUESSED, NOT_TEXT
from epiproof.model.diagnostics import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1253", "gbk", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1254", "cp1256")
_BINARY = (b"%PDF", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89PNG", b"\xff\xd8\xff", b"{\\rtf", b"\x1f\x8b")
_SAMPLE = 50_000


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("epiproof-cp1252", _as_cp1252)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or str(problem)
        raise InputError(CANNOT_READ.at(path=str(path), reason=reason)) from None
    limits.check_size(len(data))
    return data


def source_of(content: str | bytes, file: str = "") -> Source:
    limits.check_size(len(content))
    if isinstance(content, str):
        return Source(content.removeprefix("\ufeff").encode("utf-8", "replace").decode("utf-8"), file)
    if content.startswith(_BINARY):
        raise InputError(NOT_TEXT.at())
    text, guess = _decode(content)
    if text.count("\0") > max(10, len(text) // 50):
        raise InputError(NOT_TEXT.at())
    source = Source(re.sub(r"\x1b\[[\d;]{0,20}m", "", text).replace("\0", " ").replace("\x1a", " "), file)
    if guess:
        source.remarks.append(ENCODING_GUESSED.at(encoding=guess))
    return source


def _decode(data: bytes) -> tuple[str, str]:
    """The text, and the encoding if it had to be guessed."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "epiproof-cp1252"), ""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 4, 4 * min(even, odd)):
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace"), ""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), ""
    mixed = sample.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f]", mixed)) >= 3 * mixed.count("\ufffd"):
        return data.decode("utf-8", "epiproof-cp1252"), "utf-8"
    encoding = _code_page(b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE])
    return data.decode(encoding, "replace"), encoding


def _code_page(sample: bytes) -> str:
    """The code page under which the formulas make sense, or else under which the prose does."""
    shares = {encoding: _mathematical_share(sample.decode(encoding, "replace")) for encoding in _CODE_PAGES}
    if max(shares.values()) > 0.5:
        return max(shares, key=shares.__getitem__)
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def _mathematical_share(text: str) -> float:
    code = re.sub(r"(?m)#.*|^title:.*", "", text)
    words = (word for word in re.findall(r"\w+", code) if not re.search(r"[a-z]{3}|[^\0-\x7f]{4}|[a-z]\w[a-z]", word))
    symbols = re.findall("[α-ωΛΠΓΔΘΦΩΨµß²³¹½]", "".join(words)) + re.findall("[·×÷–—−’′´\xa0]", code)
    return len(symbols) / max(1, len(re.findall("[^\0-\x7f]", code)))
