"""What is claimed of an estimator."""

import math
from dataclasses import dataclass
from typing import Any

from ...engine.kind import Setting
from ...errors import InputError
from ...words import clip

MONTE_CARLO_RATE = 0.5
_MAX_RATE = 20
# Tolerance: a variance from theory is often rounded, and may hold only as n grows.
VARIANCE_TOLERANCE = 1.05
DEFAULT_TOLERANCE = 0.1


@dataclass(frozen=True)
class Claims:
    """`rate` is positive: the error falls as n^-rate. `variance` is n times the estimate's.

    `has_rate` says that the user gave the rate. `size` is the mean of the absolute value of a
    sample, where the samples are known to be bounded and to hold no rare event.

    Claims that are impossible raise `InputError`.
    """

    truth: float
    variance: float | None = None
    bounds: tuple[float, float] | None = None
    rate: float = MONTE_CARLO_RATE
    stderr: bool = False
    confidence: float | None = None
    reduction: float | None = None
    has_baseline: bool = False
    has_rate: bool = False
    tolerance: float = DEFAULT_TOLERANCE
    unbiased: bool = False
    size: float | None = None

    def __post_init__(self) -> None:
        variance, confidence, reduction = self.variance, self.confidence, self.reduction
        if not math.isfinite(self.truth):
            raise InputError(f"truth must be one finite number; got {self.truth!r}.")
        if not 0 < self.tolerance < math.inf:
            raise InputError(
                f"tolerance is a share of the truth above 0, as 0.01; got {self.tolerance!r}."
            )
        if variance is not None and not variance >= 0:
            raise InputError(f"variance cannot be negative or NaN; got {variance!r}.")
        if confidence is not None and not 0 < confidence < 1:
            raise InputError(f"confidence must lie between 0 and 1, as 0.95; got {confidence!r}.")
        if confidence is not None and self.stderr:
            raise InputError("Give stderr or confidence, not both: each says what is returned.")
        if reduction is not None and not 1 <= reduction < math.inf:
            raise InputError(
                "reduction is the baseline's variance divided by the subject's, so it is finite "
                f"and at least 1; got {reduction!r}."
            )
        if reduction is not None and not self.has_baseline:
            raise InputError(
                "A reduction needs a baseline: the estimator that it is measured against."
            )
        if self.bounds is not None:
            self._check_bounds(*self.bounds)

    @property
    def columns(self) -> int:
        """How many numbers are read from each call."""
        return 2 if self.stderr else 1 if self.confidence is None else 3

    @property
    def bias_decay(self) -> float:
        """Tolerance: a bias must fall as n^-decay, where that is 0.8 of the rate, or of 1/2."""
        return 0.8 * min(self.rate, MONTE_CARLO_RATE)

    @property
    def width(self) -> float:
        """The most by which one sample can differ from another."""
        return math.inf if self.bounds is None else self.bounds[1] - self.bounds[0]

    @property
    def largest_variance(self) -> float:
        """That of one sample within the bounds (Bhatia and Davis, 2000)."""
        low, high = self.bounds or (-math.inf, math.inf)
        return (high - self.truth) * (self.truth - low)

    @property
    def may_be_independent(self) -> bool:
        """Only correlated terms can give a variance per sample above that of one sample."""
        return (self.variance or 0) <= VARIANCE_TOLERANCE * self.largest_variance

    def _check_bounds(self, low: float, high: float) -> None:
        if not low <= self.truth <= high or low == high:
            raise InputError(
                "bounds are the range of the values that are averaged, such as (0, 4) for pi by "
                f"darts, so they must surround the truth {self.truth:g}; got ({low:g}, {high:g})."
            )


def read_rate(rate: float | None) -> float:
    """People write both "rate 1/2" and "slope -1/2", and no estimator claims a growing error."""
    rate = MONTE_CARLO_RATE if rate is None else abs(rate)
    if not 0 < rate <= _MAX_RATE:
        raise InputError(
            f"rate is the exponent in n^-rate, above 0 and at most {_MAX_RATE}; got {rate!r}."
        )
    return rate


def read_bounds(bounds: Any) -> tuple[float, float] | None:
    if bounds is None:
        return None
    try:
        low, high = map(Setting("bounds", "number", "").read, bounds)
    except (TypeError, ValueError):
        low = high = math.nan
    if not (math.isfinite(low) and math.isfinite(high)):
        shown = clip(repr(bounds))
        raise InputError(f"bounds must be two finite numbers, (low, high); got {shown}.")
    return low, high
