"""The file of certificates, and its check. docs/certificates.md describes the format."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from epiproof.algebra.budget import SECOND, OverBudget, budget
from epiproof.algebra.ring import NotRational, Ring
from epiproof.checker import theorems
from epiproof.checker.cell import Rejected, ensure
from epiproof.checker.encoding import decode_ratio
from epiproof.checker.system import Law, System
from epiproof.checker.threshold import Threshold
from epiproof.model.model import Model

KIND = "epiproof certificates"
VERSION = 1
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class Checked:
    id: str
    fault: str | None  # why it was rejected
    provisos: tuple[Expr, ...] = ()  # the theorem speaks of the values for which each is positive


def digest(stored: Mapping[str, Any]) -> str:
    """Shows any edit. One that renews the digest too must still get past the mathematics."""
    content = {key: value for key, value in stored.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode("ascii")).hexdigest()


def check(model: Model, stored: Mapping[str, Any], theorem: Mapping[str, Any]) -> Checked:
    """Everything is derived again from the model; the certificate only says which way to go."""
    name = str(theorem.get("id"))
    try:
        ensure(stored.get("digest") == digest(stored), "the file was changed after it was written")
        with budget(3000 * SECOND):
            scratch = Ring(len(model.parameters) + len(stored["laws"]) + len(model.states))
            levels = (scratch.expression(decode_ratio(scratch, law["level"])) for law in stored["laws"])
            system = System(
                model, [Law(tuple(law["weights"]), level) for law, level in zip(stored["laws"], levels, strict=True)]
            )
            threshold = None if stored["threshold"] is None else Threshold.read(system, stored["threshold"])
            theorems.check(
                theorems.obligations(system, threshold, stored["diseases"], name, theorem["plan"]), theorem["proofs"]
            )
            return Checked(name, None, tuple(map(system.ring.expression, threshold.provisos if threshold else ())))
    except Rejected as rejection:
        return Checked(name, str(rejection))
    except (NotRational, OverBudget):
        return Checked(name, "the model is beyond the checker")
    except _MALFORMED:
        return Checked(name, "the certificate is malformed")
