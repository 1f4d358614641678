"""Sweeps, uncertainty analyses and stochastic runs as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from epiproof.studies.ensembles.summaries import LEVELS

if TYPE_CHECKING:
    from epiproof.numerics.functions import Array
    from epiproof.studies.stochastic import Outbreaks
    from epiproof.studies.sweep import Sweep
    from epiproof.studies.uncertainty import Summary, Uncertainty


def sweep_json(sweep: Sweep) -> dict[str, Any]:
    return {"axes": _lists(sweep.axes), "until": sweep.until, "measures": _lists(sweep.values)}


def uncertainty_json(result: Uncertainty) -> dict[str, Any]:
    return {
        "method": result.method,
        "samples": result.samples,
        "runs": result.runs,
        "seed": result.seed,
        "parameters": {s.name: {"distribution": s.family, "arguments": s.arguments} for s in result.spreads},
        "measures": {name: _summary(summary) for name, summary in result.summaries.items()},
        "t": None if result.t is None else result.t.tolist(),
        "bands": _bands(result.bands),
    }


def outbreaks_json(result: Outbreaks) -> dict[str, Any]:
    extinction = result.extinction
    return {
        "method": result.method,
        "runs": result.runs,
        "seed": result.seed,
        "t": result.t.tolist(),
        "series": _lists(result.means),
        "bands": _bands(result.bands),
        "final_sizes": result.final_sizes.tolist(),
        "extinction": extinction
        and {
            "branching": extinction.branching,
            "simulated": extinction.simulated._asdict(),
            "threshold": extinction.threshold,
            "undecided": extinction.undecided,
            "by_the_end": extinction.by_the_end._asdict(),
        },
    }


def _summary(summary: Summary) -> dict[str, Any]:
    indices = {"prcc": summary.prcc, "first_order": summary.first_order, "total_order": summary.total_order}
    return {
        "count": summary.count,
        "mean": summary.mean,
        "sd": summary.deviation,
        "min": summary.lowest,
        "max": summary.highest,
        "quantiles": {str(level): value for level, value in summary.quantiles.items()},
        "above_one": summary.above_one and summary.above_one._asdict(),
        **{key: found and {name: index._asdict() for name, index in found.items()} for key, found in indices.items()},
    }


def _lists(arrays: Mapping[str, Array]) -> dict[str, Any]:
    return {name: array.tolist() for name, array in arrays.items()}


def _bands(bands: Mapping[str, Array]) -> dict[str, Any]:
    return {name: dict(zip(map(str, LEVELS), rows.tolist(), strict=True)) for name, rows in bands.items()}
