"""What a fit returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from sympy import Expr

from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.numerics.functions import Array
from epiproof.text.display import Shown

if TYPE_CHECKING:
    from epiproof.studies.fitting.timeline import Timeline

Family = Literal["normal", "poisson", "negbin"]
LARGEST_SIZE = 1e6  # a negative binomial of this size is a Poisson distribution


@dataclass(frozen=True)
class Estimate:
    """The best value and its 95% interval. An end that the data do not set is the end of the range, such as 0 or ∞.

    Where `identifiable` is false, `value` is only one of many that fit alike. The ends are None if not computed.
    """

    value: float
    low: float | None = None
    high: float | None = None
    identifiable: bool | None = None


@dataclass(frozen=True)
class Confounding:
    """Unknowns that can make up for each other, and any products or ratios of them that must stay as they are."""

    names: tuple[str, ...]
    combinations: tuple[tuple[Expr, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    column: str
    formula: str
    t: Array
    observed: Array
    fitted: Array
    residuals: Array  # data minus model, as deviance residuals: about standard normal if the model is right
    noise: float | None  # σ, or the size of the negative binomial
    curve: tuple[Array, Array]  # times, and the fitted values at them


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Shown):
    model: Model  # with the estimates as its values
    estimates: Mapping[str, Estimate]
    r0: Estimate | None
    confounded: tuple[Confounding, ...]
    rival: Mapping[str, float] | None  # a separate optimum that fits about as well
    series: tuple[Series, ...]
    timeline: Timeline
    likelihood: Family
    log_likelihood: float
    aic: float
    starts: int
    agreeing: int  # how many of the starts ended at this optimum
    converged: bool
    diagnostics: tuple[Diagnostic, ...]

    @property
    def observations(self) -> int:
        return sum(len(series.t) for series in self.series)

    def __repr__(self) -> str:
        return f"<Fit of {', '.join(self.estimates)} to {self.observations} observations>"
