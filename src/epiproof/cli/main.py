"""Parses the command line, runs a verb and prints its outcome."""

from __future__ import annotations

import argparse
import gc
import io
import json
import math
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from epiproof import __version__
from epiproof.cli import verbs
from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.catalogue.commands import BAD_USAGE, INTERNAL, INTERRUPTED
from epiproof.model.diagnostics import ComputationError, Diagnostic, InputError
from epiproof.text.messages import LANGUAGES, Language, msg

JSON_FORMAT = 1
BAD_INPUT, FAILED, INTERRUPT = 2, 3, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(BAD_USAGE.at(problem=message, command=self.prog))


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    _use_utf8()
    gc.set_threshold(50_000)  # the default spends a tenth of a short run on scanning SymPy's objects
    language, as_json = _language(words), "--json" in words
    try:
        parser = _parser(language)
        if not words:
            parser.print_help()
            return 0
        options = parser.parse_args(words)
        options.lang = language
        return _show(options.run(options), language, as_json)
    except InputError as error:
        return _fail(error.diagnostics, BAD_INPUT, language, as_json)
    except ComputationError as error:
        return _fail(error.diagnostics, FAILED, language, as_json)
    except KeyboardInterrupt:
        return _fail((INTERRUPTED.at(),), INTERRUPT, language, as_json)
    except BrokenPipeError:
        # The reader has left, as `head` does; keep the interpreter from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("EPIPROOF_DEBUG"):
            raise
        return _fail((INTERNAL.at(problem=repr(error)),), FAILED, language, as_json)


def _parser(language: Language) -> argparse.ArgumentParser:
    summary = msg("Exact analysis of compartmental epidemic models. Start with: epiproof analyze sir")
    parser = _Parser(prog="epiproof", description=summary.text(language), allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"epiproof {__version__}")
    parser.add_argument("--lang", choices=LANGUAGES, help=argparse.SUPPRESS)
    choices = parser.add_subparsers(metavar="VERB", required=True)
    for verb in _verbs():
        text = verb.summary.text(language)
        options = Options(
            choices.add_parser(verb.name, help=text, description=text, allow_abbrev=False),
            lambda message: message.text(language),
        )
        verb.configure(options)
        options.add("--lang", choices=LANGUAGES, help=msg("language: en for English, id for Indonesian"))
        options.add("--json", action="store_true", help=msg("print one JSON object and nothing else"))
        options.parser.set_defaults(run=verb.run)
    return parser


def _verbs() -> list[Verb]:
    found = (import_module(f"{verbs.__name__}.{module.name}").VERB for module in pkgutil.iter_modules(verbs.__path__))
    return sorted(found, key=lambda verb: verb.rank)


def _language(words: list[str]) -> Language:
    """Read ahead of the parser, whose own help and errors depend on it."""
    chosen = os.environ.get("EPIPROOF_LANG", "")
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word == "--lang" or word.startswith("--lang="):
            chosen = word.partition("=")[2] or following
    return "id" if chosen == "id" else "en"


def _use_utf8() -> None:
    """A redirected stream on Windows is cp1252, which has no Greek letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _show(outcome: Outcome, language: Language, as_json: bool) -> int:
    if as_json:
        found = [diagnostic.to_json(language) for diagnostic in outcome.diagnostics]
        print(json.dumps(_finite({"format": JSON_FORMAT, **outcome.json(), "diagnostics": found})))
        return outcome.status
    shown = outcome.shown()
    if isinstance(shown, str):
        print(shown, end="" if not shown or shown.endswith("\n") else "\n")
    else:
        from epiproof.report.terminal import print_document

        print_document(shown, language)
    sys.stdout.flush()
    for diagnostic in outcome.diagnostics:
        print(diagnostic.text(language), file=sys.stderr)
    return outcome.status


def _fail(diagnostics: tuple[Diagnostic, ...], status: int, language: Language, as_json: bool) -> int:
    return _show(Outcome(dict, str, diagnostics, status), language, as_json)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
