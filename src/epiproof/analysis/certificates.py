"""Saves the certificates of an analysis, and has the checker go through a saved file."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from epiproof.analysis.results import Analysis
from epiproof.analysis.statements import statement
from epiproof.checker import certificate
from epiproof.formats.epi import write_epi
from epiproof.formats.files import write_atomically
from epiproof.formats.load import parse_model
from epiproof.model.catalogue.analysis import NEWER_CERTIFICATES, NOT_CERTIFICATES
from epiproof.model.claims import reproduction_symbol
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
    model = model or parse_model(stored["model"], format="epi")
    results = [certificate.check(model, stored, theorem) for theorem in stored["theorems"]]
    r0 = reproduction_symbol() if stored.get("threshold") else None
    theorems = tuple(Verified(found.id, statement(found.id, r0, found.provisos), found.fault) for found in results)
    named = stored["diseases"].values() if any(found.fault is None for found in results) else ()
    return Verification(model, tuple(dict.fromkeys(name for names in named for name in names)), theorems)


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
