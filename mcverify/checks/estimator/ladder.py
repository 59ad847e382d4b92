"""Replicates of the estimate at sizes n that grow by factors of 4. Each size is a rung."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats.counts import Floats
from ...stats.means import effective_count, rms, skewness

STEP = 4
# Tolerance: terms of order 1/n are taken to be negligible from this n on.
ASYMPTOTIC_N = 256
# The upper rungs begin 64 times below the top, but no later than at 4,096, where calls are many.
_UPPER_SPAN, _LATEST_UPPER_N = STEP**3, 4096
# Tolerance: a method is faster than Monte Carlo if its error times sqrt(n) shrinks by this factor
# over five rungs, as it does for a rate of 2/3. Chance moves the factor by about a fifth.
_FASTER = 2.5
# Tolerance: a variance that rests on fewer values may be far too small. Its relative standard
# error is about 1 / sqrt(that count), here 0.3.
MIN_EFFECTIVE = 12


@dataclass(frozen=True)
class Rung:
    """The replicates at one size. A row is an estimate, then its error bar or interval."""

    n: int
    rows: Floats

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def estimates(self) -> Floats:
        return self.rows[:, 0]

    @property
    def error_bars(self) -> Floats:
        return np.abs(self.rows[:, 1])

    @cached_property
    def mean(self) -> float:
        # Taking out one value first leaves equal estimates with no spread at all.
        return float(self.estimates[0] + np.mean(self.estimates - self.estimates[0]))

    @cached_property
    def deviations(self) -> Floats:
        """From the mean, and scaled so that their mean square is unbiased for the variance."""
        return (self.estimates - self.mean) * math.sqrt(self.count / max(1, self.count - 1))

    @cached_property
    def sd(self) -> float:
        return rms(self.deviations)

    @cached_property
    def robust_sd(self) -> float:
        """The standard deviation of a normal law with the same central 90%."""
        distances = np.abs(self.estimates - np.median(self.estimates))
        return float(np.quantile(distances, 0.9)) / 1.645

    @property
    def se(self) -> float:
        """The standard error of `mean`."""
        return self.sd / math.sqrt(self.count)

    @cached_property
    def skew(self) -> float:
        return skewness(self.deviations)

    @cached_property
    def effective(self) -> float:
        return effective_count(self.deviations)


@dataclass(frozen=True)
class Ladder:
    """The usable rungs, smallest first. An estimator without a count has one, at n = 1.

    `rounding` is the rounding error of an estimate. `tolerance` adds that of the truth: an estimate
    within it of the truth is right. `odd` holds replicates at odd sizes, which are no rungs.
    """

    rungs: tuple[Rung, ...]
    rounding: float
    tolerance: float
    odd: tuple[Rung, ...] = ()

    @property
    def top(self) -> Rung:
        return self.rungs[-1]

    @property
    def base(self) -> Rung:
        """The rung from which trends up to the top are measured: 256 times below it at the most."""
        return self.rungs[-5:][0]

    @property
    def sized(self) -> bool:
        return len(self.rungs) > 1

    @cached_property
    def upper(self) -> tuple[Rung, ...]:
        """The rungs on which claims about large n are tested: at least two, and not the first."""
        start = max(ASYMPTOTIC_N, min(_LATEST_UPPER_N, self.top.n / _UPPER_SPAN))
        count = max(2, sum(rung.n >= start for rung in self.rungs))
        return self.rungs[1:][-count:] or self.rungs

    @cached_property
    def varying(self) -> tuple[Rung, ...]:
        """The upper rungs whose spread is more than rounding."""
        return tuple(rung for rung in self.upper if rung.sd > self.rounding)

    @cached_property
    def fast(self) -> bool:
        """Whether it converges faster than Monte Carlo, as stratified and quasi-random rules do."""
        top, base = self.top, self.base
        return _FASTER * top.robust_sd * math.sqrt(top.n / base.n) < base.robust_sd

    def narrows(self, rate: float) -> bool:
        """Whether the spread falls over the upper rungs at half of this `rate` or more."""
        first, top = self.rungs[-max(3, len(self.upper)) :][0], self.top
        return top.sd <= first.sd * (first.n / top.n) ** (rate / 2) + self.rounding

    def at(self, n: int) -> Rung | None:
        return next((rung for rung in self.rungs if rung.n == n), None)

    def below(self, rung: Rung, gap: int = STEP**2) -> tuple[Rung, ...]:
        """Up to two rungs at least `gap` times smaller, or failing that the smallest."""
        lower = tuple(other for other in self.rungs if other.n * gap <= rung.n)[-2:]
        return lower or tuple(other for other in self.rungs[:1] if other.n < rung.n)

    def sparse(self, rungs: Sequence[Rung]) -> bool:
        """Whether the variance comes from a few calls, so that rarer values may have been missed.

        Scrambled nets have such errors at every n, but those are symmetric and tiny.
        """
        return not self.fast and sum(rung.effective for rung in rungs) < MIN_EFFECTIVE


def draws_of(rungs: Sequence[Rung]) -> int:
    return sum(rung.n * rung.count for rung in rungs)


def where(rungs: Sequence[Rung]) -> str:
    """`` at n = 4,096 to 65,536``, or nothing for an estimator without a count."""
    if rungs[-1].n == 1:
        return ""
    return f" at n = {rungs[0].n:,}" + (f" to {rungs[-1].n:,}" if len(rungs) > 1 else "")
