"""Whole numbers too large for a double to tell apart, counted from an origin near them."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .returns import as_numbers


def less_origin(value: Any, origin: int) -> NDArray[Any]:
    """`as_numbers`, with `origin` subtracted in exact arithmetic."""
    numbers = as_numbers(value)
    if not origin or not np.isfinite(numbers).all():
        return numbers
    exact = np.array(value, object) if np.shape(value) == numbers.shape else numbers.astype(object)
    offsets = [int(x) - origin if isinstance(x, Integral) or x % 1 == 0 else x for x in exact.flat]
    return np.array(offsets, float).reshape(numbers.shape)
