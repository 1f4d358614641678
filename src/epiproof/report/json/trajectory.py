"""A trajectory as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epiproof.numerics.simulation import Trajectory


def trajectory_json(trajectory: Trajectory) -> dict[str, Any]:
    return {"t": trajectory.t.tolist(), "series": {name: values.tolist() for name, values in trajectory.series.items()}}
