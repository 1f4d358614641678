"""Sentences whose language is chosen when they are shown, not when they are made."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Literal

Language = Literal["en", "id"]
LANGUAGES: tuple[Language, ...] = ("en", "id")
LOCALE = Path(__file__).with_name("locale")


class Wording(str):
    """A template's own words, unlike the user's text in its fields."""


@dataclass(frozen=True)
class Message:
    """An English template and the values of its `{fields}`.

    A value is a `str` (always shown as literal text), a number, a SymPy object (shown as mathematics),
    another `Message`, or a tuple of these (shown with commas between).
    """

    template: str
    fields: tuple[tuple[str, Any], ...] = ()

    def fill(self, **fields: Any) -> Message:
        return Message(self.template, self.fields + _frozen(fields))

    def pieces(self, language: Language = "en") -> Iterator[Any]:
        """The sentence in order, as strings, numbers and SymPy objects."""
        values = dict(self.fields)
        for literal, name, _, _ in Formatter().parse(translations(language).get(self.template, self.template)):
            if literal:
                yield Wording(literal)
            if name is not None:
                yield from pieces(values[name], language)

    def text(self, language: Language = "en") -> str:
        """The sentence as plain text."""
        return "".join(piece if isinstance(piece, str) else _plain(piece) for piece in self.pieces(language))

    def __str__(self) -> str:
        return self.text()


def msg(template: str, /, **fields: Any) -> Message:
    """Mark `template` for translation. It must be a literal, because the tests collect templates from the source."""
    return Message(template, _frozen(fields))


def joined(*parts: Any, separator: str = " ") -> Message:
    """Several sentences or values as one."""
    names = [f"p{index}" for index in range(len(parts))]
    template = "{separator}".join(f"{{{name}}}" for name in names)
    return Message(template, _frozen({"separator": separator, **dict(zip(names, parts, strict=True))}))


def pieces(value: Any, language: Language = "en") -> Iterator[Any]:
    """Flatten anything that may stand in a field."""
    if isinstance(value, Message):
        yield from value.pieces(language)
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            if index:
                yield ", "
            yield from pieces(item, language)
    else:
        yield value


@cache
def translations(language: Language) -> dict[str, str]:
    """English template to translated template, from every gettext `.po` file of the language."""
    if language == "en":
        return {}
    import polib

    files = sorted((LOCALE / language).glob("*.po"))
    return {entry.msgid: entry.msgstr for file in files for entry in polib.pofile(str(file)).translated_entries()}


def _frozen(fields: dict[str, Any]) -> tuple[tuple[str, Any], ...]:
    return tuple((name, tuple(value) if isinstance(value, list) else value) for name, value in fields.items())


def _plain(value: Any) -> str:
    from epiproof.text.formulas import plain

    return plain(value)
