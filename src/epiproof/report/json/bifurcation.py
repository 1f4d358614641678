"""A bifurcation diagram as JSON."""

from typing import Any

from epiproof.studies.bifurcation import BifurcationDiagram


def diagram_json(diagram: BifurcationDiagram) -> dict[str, Any]:
    names = [state.name for state in diagram.analysis.model.states]
    points = [
        {
            "kind": point.kind,
            "value": point.value,
            "state": dict(zip(names, point.state.tolist(), strict=True)),
            "frequency": point.frequency,
        }
        for point in diagram.points
    ]
    branches = [
        {
            "stable": stable,
            "values": branch.values[part].tolist(),
            "series": dict(zip(names, branch.states[part].T.tolist(), strict=True)),
        }
        for branch in diagram.branches
        for stable, part in branch.stretches()
    ]
    return {"parameter": diagram.parameter.name, "range": list(diagram.between), "points": points, "branches": branches}
