"""What a job sends back, already encoded, so that the server itself never loads the mathematics."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from pydantic_core import to_json

from epiproof.model.diagnostics import Diagnostic
from epiproof.text.messages import Language

BAD_INPUT, FAILED, OVER_LIMIT = 422, 500, 503
Json: TypeAlias = dict[str, Any]
Tell: TypeAlias = Callable[[Json], None]  # sends a part of the answer ahead


@dataclass(frozen=True)
class Reply:
    content: bytes
    status: int = 200
    file: str = ""  # its name, if it is one; otherwise the content is JSON
    is_last: bool = True


def json_reply(fields: Mapping[str, Any], *, status: int = 200, is_last: bool = True) -> Reply:
    whole = {"format": 1, "diagnostics": [], **fields} if is_last else fields
    return Reply(to_json(whole, inf_nan_mode="null"), status, is_last=is_last)


def listed(diagnostics: Iterable[Diagnostic], language: Language) -> list[Json]:
    return [diagnostic.to_json(language) for diagnostic in diagnostics]


def refusal(status: int, diagnostics: Iterable[Diagnostic], language: Language = "en") -> Reply:
    return json_reply({"diagnostics": listed(diagnostics, language)}, status=status)
