"""A fit as JSON."""

from __future__ import annotations

import math
from datetime import date
from typing import Any

from epiproof.studies.fitting.results import Estimate, Fit
from epiproof.text.formulas import python


def fit_json(fit: Fit) -> dict[str, Any]:
    origin = fit.timeline.origin
    return {
        "estimates": {name: _estimate(estimate) for name, estimate in fit.estimates.items()},
        "r0": fit.r0 and _estimate(fit.r0),
        "confounded": [
            {"names": list(found.names), "determined": {python(form): value for form, value in found.combinations}}
            for found in fit.confounded
        ],
        "rival": fit.rival and dict(fit.rival),
        "likelihood": fit.likelihood,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "observations": fit.observations,
        "converged": fit.converged,
        "origin": origin.isoformat() if isinstance(origin, date) else origin,
        "series": {
            series.column: {
                "formula": series.formula,
                "noise": series.noise,
                "t": series.t.tolist(),
                "observed": series.observed.tolist(),
                "fitted": series.fitted.tolist(),
                "residuals": series.residuals.tolist(),
            }
            for series in fit.series
        },
    }


def _estimate(estimate: Estimate) -> dict[str, Any]:
    low, high = (end if end is not None and math.isfinite(end) else None for end in (estimate.low, estimate.high))
    return {"value": estimate.value, "low": low, "high": high, "identifiable": estimate.identifiable}
