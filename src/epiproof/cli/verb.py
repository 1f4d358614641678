"""What a verb is."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epiproof.text.messages import Message

if TYPE_CHECKING:
    from epiproof.model.diagnostics import Diagnostic
    from epiproof.text.document import Document


@dataclass(frozen=True)
class Outcome:
    """A verb's answer. Only one of `json` and `shown` is called."""

    json: Callable[[], dict[str, Any]]
    shown: Callable[[], Document | str]
    diagnostics: tuple[Diagnostic, ...] = ()
    status: int = 0


@dataclass(frozen=True)
class Verb:
    name: str
    summary: Message
    rank: int  # its place in --help
    configure: Callable[[Options], None]
    run: Callable[[Namespace], Outcome]


@dataclass(frozen=True)
class Options:
    """An argument parser whose help is in the user's language."""

    parser: Any  # an argument parser, or a group of its options
    translate: Callable[[Message], str]

    def add(self, *names: str, help: Message, **settings: Any) -> None:
        self.parser.add_argument(*names, help=self.translate(help).replace("%", "%%"), **settings)
