"""Errors, warnings and notes, each with a code, a place and a remedy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

from epiproof.text.messages import Language, Message, msg

Severity = Literal["error", "warning", "note"]
_SEVERITIES: dict[str, Severity] = {"E": "error", "W": "warning", "N": "note"}
_LABELS = {"error": msg("error"), "warning": msg("warning"), "note": msg("note")}
_WINDOW = 110  # characters of a long source line that are shown around the caret


@dataclass(frozen=True)
class Span:
    """A place in a source. Lines and columns count from 1; `text` is the whole line."""

    line: int
    column: int = 1
    length: int = 1
    text: str = ""
    file: str = ""


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: Message
    remedy: Message | None = None
    span: Span | None = None

    @property
    def severity(self) -> Severity:
        return _SEVERITIES[self.code[0]]

    def text(self, language: Language = "en") -> str:
        """Place, cause, the source line with a caret, and the remedy."""
        span = self.span
        place = f"{span.file + ':' if span.file else ''}{span.line}:{span.column}: " if span else ""
        lines = [f"{place}{_LABELS[self.severity].text(language)} {self.code}: {self.message.text(language)}"]
        if span and span.text:
            start = max(0, min(span.column - 1 - _WINDOW // 2, len(span.text) - _WINDOW))
            shown = "".join(c if c.isprintable() else " " for c in span.text[start : start + _WINDOW])
            indent = span.column - 1 - start
            lines += [f"    {shown}", f"    {' ' * indent}{'^' * max(1, min(span.length, len(shown) - indent))}"]
        if self.remedy:
            lines.append(f"    {self.remedy.text(language)}")
        return "\n".join(lines)

    def to_json(self, language: Language = "en") -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "line": self.span.line if self.span else None,
            "column": self.span.column if self.span else None,
            "length": self.span.length if self.span else None,
            "file": self.span.file or None if self.span else None,
            "message": self.message.text(language),
            "remedy": self.remedy.text(language) if self.remedy else None,
        }

    def __str__(self) -> str:
        return self.text()


@dataclass(frozen=True)
class Entry:
    """One kind of diagnostic. The tests run `broken` and `repaired`, and the manual prints them."""

    code: str
    title: str
    message: Message
    remedy: Message | None = None
    broken: str = ""
    repaired: str = ""

    def at(self, span: Span | None = None, /, **fields: Any) -> Diagnostic:
        return Diagnostic(self.code, self.message.fill(**fields), self.remedy and self.remedy.fill(**fields), span)


class EpiproofError(Exception):
    """A failure that is explained by one or more diagnostics."""

    def __init__(self, diagnostics: Diagnostic | Iterable[Diagnostic]) -> None:
        self.diagnostics = (diagnostics,) if isinstance(diagnostics, Diagnostic) else tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InputError(EpiproofError):
    """The model, a table or an option cannot be used as it is."""


class ComputationError(EpiproofError):
    """The input was understood, but the computation failed."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    from epiproof.model.catalogue.commands import MISSING_EXTRA

    try:
        return import_module(module)
    except ImportError:
        raise InputError(MISSING_EXTRA.at(module=module, extra=extra)) from None
