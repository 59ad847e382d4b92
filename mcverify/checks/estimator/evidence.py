"""What every check of an estimator is given."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ...assumptions import Assumption
from ...engine.look import Look
from ...result import Verdict
from ...stats.rounding import TOLERANCE
from ...words import number, percent
from . import assumed
from .calls import Estimator
from .heavy_tails import Tail, find_tail
from .ladder import Ladder, Rung

# Tolerance: without a count, a bias cannot be seen to vanish, so this many standard deviations of
# it are allowed, within `tolerance`. Buffon's needle has as much at n = 60.
_BIAS_WITHOUT_COUNT = 0.1


class Regime(Enum):
    """What the calls are like, which decides the statistic of each check."""

    REGULAR = auto()  # Replicates with a finite variance.
    HEAVY_TAILS = auto()  # Replicates whose variance appears infinite, or is declared so.
    CONSTANT = auto()  # One value at the two largest sizes.
    SERIES = auto()  # Copies: one result for each n.
    ONE_SIZE = auto()  # The subject takes a count, but worked at only one of the sizes reached.


class Evidence:
    """An estimator's results at one look. `series` and `tail` are given where they apply."""

    def __init__(self, estimator: Estimator, baseline: Ladder | None) -> None:
        self.estimator, self.claims, self.baseline = estimator, estimator.claims, baseline
        self.truth = self.claims.truth
        self.ladder = ladder = estimator.ladder()
        self.series = estimator.series(ladder)
        self.tail: Tail | None = None
        if self.series is not None:
            self.regime = Regime.SERIES
        elif estimator.plan.sized and not ladder.sized:
            self.regime = Regime.ONE_SIZE
        elif all(rung.sd <= ladder.rounding for rung in ladder.upper[-2:]):
            self.regime = Regime.CONSTANT
        else:
            self.tail = find_tail(ladder)
            heavy = (self.tail and self.tail.heavy) or self.claims.variance == math.inf
            self.regime = Regime.HEAVY_TAILS if heavy else Regime.REGULAR

    def spread(self, look: Look) -> Regime | None:
        """The regime in which claims about the spread are judged, or None if they are not.

        Without replicates that differ, they are judged only once `bias` has passed.
        """
        if self.regime in (Regime.REGULAR, Regime.HEAVY_TAILS):
            return self.regime
        if not converges(look):
            return None
        # An estimate that reaches the truth to within rounding may still vary at smaller sizes.
        varies = self.regime == Regime.CONSTANT and self.ladder.varying
        return Regime.REGULAR if varies else self.regime

    @cached_property
    def scale(self) -> float:
        """What `tolerance` is a share of: the truth, or if that is 0 the spread of one sample."""
        ladder, claims = self.ladder, self.claims
        if claims.size is not None:
            return claims.size
        if self.series is not None:
            spread = self.series.first_spread
        elif claims.variance is not None and 0 < claims.variance < math.inf:
            spread = math.sqrt(claims.variance)
        else:
            # A far start inflates the spread at small n, and a fast method has none at large n.
            rungs = ladder.rungs[:1] if ladder.fast else ladder.upper
            spread = min((r.robust_sd or r.sd) * math.sqrt(r.n) for r in rungs)
        return abs(self.truth) if abs(self.truth) > TOLERANCE**2 * spread else spread

    @property
    def tolerated_bias(self) -> float:
        """A pass needs the bias shown to be below this."""
        return self.claims.tolerance * self.scale + self.ladder.tolerance

    def allowed_bias(self, rung: Rung, lower: Sequence[Rung]) -> float:
        """The largest bias at `rung` that the `lower` rungs extrapolate to, if it vanishes."""
        # A whole number is the outcome of one trial, which has no bias from too few samples.
        if self.claims.unbiased or not (self.ladder.sized or np.any(rung.estimates % 1)):
            return self.ladder.tolerance
        if not self.ladder.sized:
            return self.ladder.tolerance + min(_BIAS_WITHOUT_COUNT * rung.sd, self.tolerated_bias)
        allowed = 0.0
        for other in lower:
            ratio = other.n / rung.n
            extrapolated = (abs(other.mean - self.truth) + other.se) * ratio**self.claims.bias_decay
            # A method that is faster than Monte Carlo may have a bias far above its own spread. It
            # is allowed the error that n^-0.5 would leave, less twice its standard deviation.
            allowed = max(allowed, extrapolated, other.sd * math.sqrt(ratio) - 2 * rung.sd)
        return self.ladder.tolerance + allowed

    def doubt_of_error_bars(self) -> Assumption | None:
        """No error bar can be right while a chain is shorter than its own memory."""
        if self.estimator.ignores_n or self.ladder.narrows(self.claims.bias_decay):
            return None
        return assumed.settled(self.ladder.top.n)

    def distance(self, amount: float) -> str:
        """``0.0086 (0.5%)``: a distance from the truth, and its share of it."""
        share = abs(amount / self.truth) if self.truth else 1.0
        return number(abs(amount)) + (f" ({percent(share)})" if 0 < share < 1 else "")


def doubt_of_bias(look: Look) -> Assumption | None:
    """What kept `bias` from failing. A slow start or a rare event would upset the spread too."""
    return look.outcomes["bias"].unless if look.verdict("bias") == Verdict.INCONCLUSIVE else None


def converges(look: Look) -> bool:
    return look.verdict("bias") == Verdict.PASS
