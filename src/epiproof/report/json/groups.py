"""The roles of the groups as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from epiproof.analysis.groups import GroupRoles


def groups_json(result: GroupRoles) -> dict[str, Any]:
    return {
        "roles": [asdict(role) for role in result.roles],
        "most_at_risk": result.most_at_risk,
        "drifts": result.drifts,
        "best_vaccinated": result.best_vaccinated,
    }
