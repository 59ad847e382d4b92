"""How each coordinate of a chain's states is rounded, and which of the target's are discrete."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...assumptions import Assumption
from ...stats.counts import Floats
from ...stats.rounding import Rounding, infer_rounding, scale_of

# Tolerance: rounding to more than this many standard deviations hides a law.
_COARSEST = 0.25


def is_whole(values: NDArray[Any]) -> bool:
    return bool(np.all(values == np.rint(values)))


def is_discrete(exact: NDArray[Any]) -> bool:
    """Whether exact draws of a coordinate are whole, or most of their distinct values recur."""
    return is_whole(exact) or bool(np.median(np.unique(exact, return_counts=True)[1]) > 1)


def scale_of_draws(values: NDArray[Any]) -> float:
    ordered = np.sort(values.astype(float))
    return scale_of(lambda q: ordered[round(q * (len(ordered) - 1))]) if len(ordered) else 0.0


def rounding_of(values: NDArray[Any], exact: NDArray[Any]) -> Rounding:
    """That of a coordinate's `values`, at the scale of `exact` draws. Whole numbers are exact."""
    rounding = infer_rounding(values)
    if is_whole(exact):
        return rounding if rounding.is_float else Rounding()
    return rounding.at_scale(scale_of_draws(exact))


def is_coarse(rounding: Rounding, values: NDArray[Any]) -> bool:
    low, high = np.quantile(values.astype(float), [0.16, 0.84])
    spread = (high - low) / 2 or values.astype(float).std()
    return bool(np.median(rounding.step(values)) > _COARSEST * spread > 0)


def rounded(states: NDArray[Any], roundings: Sequence[Rounding]) -> NDArray[Any]:
    """`states` with each coordinate rounded to the nearest value that its rounding can give."""
    if all(rounding.form == "double" for rounding in roundings):
        return states
    x: Floats = states.reshape(-1, len(roundings)).astype(float)
    for column, rounding in zip(x.T, roundings, strict=True):
        step = rounding.step(column)
        near = np.rint(column / step) * step if rounding.is_float else rounding.nearest(column)
        column[:] = np.where(np.isfinite(near), near, column)
    return x.reshape(states.shape)


def assumed_of(roundings: Sequence[Rounding], names: Sequence[str]) -> list[Assumption]:
    """The first rounding that was inferred, in words."""
    return [
        Assumption(f"the values of {name} are {rounding}, as they appear to be")
        for name, rounding in zip(names, roundings, strict=True)
        if rounding.form != "double"
    ][:1]
