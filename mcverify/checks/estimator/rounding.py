"""How small a difference from the truth is only rounding: of the estimates, or of the truth."""

import math
from collections.abc import Sequence

import numpy as np

from ...stats.rounding import TOLERANCE, Rounding, holds
from .claims import Claims
from .ladder import Rung

SHORT_FLOATS = {"float16": Rounding("half"), "bfloat16": Rounding("bfloat")}
_SINGLE = Rounding("single")
# A number with this many digits is taken to be rounded in the last. One with fewer, such as 0.125,
# is taken to be exact, and so is a whole number.
_MIN_DIGITS, _MAX_DIGITS = 4, 12
_EXAMINED = 16


def rounding_errors(rungs: Sequence[Rung], claims: Claims, dtype: str) -> tuple[float, float]:
    """What rounding can do to an estimate of type `dtype`, and to its distance from the truth.

    The scale is the spread of one sample, or the truth if that is smaller. Terms that cancel to a
    truth of 0 leave no trace of their size, which is then taken to be 1, unless the variance is
    declared.
    """
    truth, variance = claims.truth, claims.variance
    estimates = np.concatenate([rung.estimates[:_EXAMINED] for rung in rungs])
    single = np.any(estimates % 1) and holds(_SINGLE, estimates)
    kind = SHORT_FLOATS.get(dtype, _SINGLE if single else Rounding())
    spread = rungs[0].robust_sd * math.sqrt(rungs[0].n)
    if truth:
        scale, at = min(spread or math.inf, abs(truth)), np.array(abs(truth))
    elif spread >= TOLERANCE:
        scale, at = spread, np.array(0.0)
    elif variance and variance < math.inf:
        scale, at = math.sqrt(variance), np.array(0.0)
    else:
        scale, at = TOLERANCE, np.array(1.0)
    own = max(float(kind.at_scale(scale).max_error(at)), last_digit(estimates.tolist()))
    # The truth, or a constant in the subject, may have passed through single precision.
    return own, own + max(float(_SINGLE.step(np.ones(1))[0]) * abs(truth), last_digit([truth]))


def may_have_cancelled(rung: Rung) -> bool:
    """Whether tiny estimates scatter as the rounding of terms of size 1 does, in their type."""
    return rung.sd <= TOLERANCE**2 or holds(_SINGLE, rung.estimates[:_EXAMINED])


def last_digit(values: Sequence[float]) -> float:
    """One unit of the last decimal place, if the values appear to have been rounded there."""
    units = [_unit(value) for value in values if value]
    if not units or min(units) == 0:
        return 0.0
    # Six significant digits end in different places for large and small values. A value whose
    # last digit is 0 seems shorter, so take the finest unit among those of the typical size.
    size = float(np.median(np.abs(values)))
    finest = min(_unit(value) for value in values if value and abs(value) >= size)
    return finest if finest < 1 and finest * 10 ** (_MIN_DIGITS - 1) <= size else 0.0


def _unit(value: float) -> float:
    for digits in range(1, _MAX_DIGITS + 1):
        text = f"{value:.{digits - 1}e}"
        if float(text) == value:
            return 10.0 ** (int(text.partition("e")[2]) - digits + 1)
    return 0.0
