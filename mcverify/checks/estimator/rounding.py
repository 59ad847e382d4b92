"""How small a difference from the truth is only rounding: of the estimates, or of the truth."""

from collections.abc import Sequence

import numpy as np

from ...stats.counts import Floats

# Tolerance: the relative error of a sum of millions of terms, in double and in single precision.
_DOUBLE, _SINGLE = 1e-10, 1e-6
# Tolerance: the relative error of a constant in single precision, or of a truth from quadrature.
_CONSTANT = 2.0**-23
# Tolerance: for a truth of 0, those errors are relative to this size of the terms that cancel.
_CANCELLED = 0.01
# A number with this many digits is taken to be rounded in the last. One with fewer, such as 0.125,
# is taken to be exact, and so is a whole number.
_MIN_DIGITS, _MAX_DIGITS = 4, 12
_EXAMINED = 16


def rounding_errors(groups: Sequence[Floats], truth: float) -> tuple[float, float]:
    """What rounding can do to an estimate, and to its distance from the truth."""
    estimates = np.concatenate([group[:_EXAMINED] for group in groups])
    single = np.all(estimates == estimates.astype(np.float32))
    arithmetic = (_SINGLE if single else _DOUBLE) * (abs(truth) or _CANCELLED)
    own = max(arithmetic, last_digit(estimates.tolist()))
    return own, own + max(_CONSTANT * abs(truth), last_digit([truth]))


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
