"""Saves the certificates of an analysis, and has the checker go through a saved file."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from epiproof.analysis.preparation import prepare
from epiproof.analysis.results import Analysis
from epiproof.analysis.setting import setting
from epiproof.analysis.statements import statement
from epiproof.checker import certificate
from epiproof.formats.epi import write_epi
from epiproof.formats.files import write_atomically
from epiproof.formats.load import parse_model
from epiproof.model.catalogue.analysis import NEWER_CERTIFICATES, NOT_CERTIFICATES
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.text.display import Shown
from epiproof.text.messages import Message, msg

_SHARED = ("laws", "threshold", "diseases")


@dataclass(frozen=True)
class Verified:
    id: str
    statement: Message
    fault: str | None  # why the checker rejected it


@dataclass(frozen=True)
class Verification(Shown):
    model: Model
    infected: tuple[str, ...]
    theorems: tuple[Verified, ...]

    @property
    def accepted(self) -> bool:
        return all(theorem.fault is None for theorem in self.theorems)


def save_certificates(analysis: Analysis, path: str | os.PathLike[str]) -> Path:
    """One JSON file with the model and a certificate for each theorem that holds."""
    proved = {theorem.id: theorem.certificate for theorem in analysis.theorems if theorem.certificate}
    first = next(iter(proved.values()), {})
    stored = {
        "kind": certificate.KIND,
        "version": certificate.VERSION,
        "model": write_epi(replace(analysis.model, claims=(), scenarios=(), base=None)),
        **{key: first.get(key) for key in _SHARED},
        "theorems": [{"id": name, "plan": own["plan"], "proofs": own["proofs"]} for name, own in proved.items()],
    }
    return write_atomically(
        path, json.dumps({**stored, "digest": certificate.digest(stored)}, ensure_ascii=False) + "\n"
    )


def verify(path: str | os.PathLike[str], *, model: Model | None = None) -> Verification:
    """Check each certificate against the model in the file, or against `model`."""
    stored = _read(Path(path))
    context = prepare(model or parse_model(stored["model"], format="epi"))[0]
    # The checker proves a theorem about whatever R0 and diseases the file names; these must be the model's own.
    own = context.attempt(30, lambda: setting(context))
    alike = own is not None and _canonical(own) == _canonical({key: stored.get(key) for key in _SHARED})
    theorems = []
    for theorem in stored["theorems"]:
        found = certificate.check(context.model, stored, theorem)
        fault = found.fault or (None if alike else "its R0, diseases or totals are not those of the model")
        theorems.append(Verified(found.id, statement(context, found.id, found.provisos), fault))
    return Verification(context.model, tuple(state.name for state in context.infection.infected), tuple(theorems))


def _canonical(value: Any) -> Any:
    """The order of a polynomial's terms does not matter."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    is_polynomial = all(isinstance(term, list) and term and isinstance(term[-1], dict) for term in value)
    return sorted(json.dumps(term, sort_keys=True) for term in value) if is_polynomial else list(map(_canonical, value))


def _read(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())
    except OSError as problem:
        raise InputError(NOT_CERTIFICATES.at(path=str(path), problem=problem.strerror or "")) from None
    except (ValueError, RecursionError):
        raise InputError(NOT_CERTIFICATES.at(path=str(path), problem=msg("it is not JSON."))) from None
    if isinstance(stored, dict) and isinstance(version := stored.get("version"), int) and version > certificate.VERSION:
        raise InputError(NEWER_CERTIFICATES.at(path=str(path), version=version, known=certificate.VERSION))
    if not (
        isinstance(stored, dict)
        and stored.get("kind") == certificate.KIND
        and isinstance(stored.get("model"), str)
        and isinstance(stored.get("theorems"), list)
        and all(isinstance(theorem, dict) for theorem in stored["theorems"])
    ):
        raise InputError(NOT_CERTIFICATES.at(path=str(path), problem=msg("it lacks the model or the theorems.")))
    return stored
