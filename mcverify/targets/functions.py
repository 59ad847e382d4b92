"""Call a user's CDF or density on many points, however it was written."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np

from ..errors import InputError
from ..stats.counts import Floats
from ..words import clip
from .timeout import bounded

# What a formula raises outside the region that its author had in mind.
_OUT_OF_DOMAIN = (ArithmeticError, ValueError)


class Pointwise:
    """`function` applied to each of many points. Where it is undefined, the value is NaN.

    A function that takes whole arrays is used that way, once it has been seen to agree with itself
    point by point. In `dim` dimensions it may take a point, or one argument for each coordinate.
    """

    def __init__(self, function: Callable[..., Any], what: str, dim: int | None = None) -> None:
        self._what, self._dim = what, dim
        spread = dim is not None and dim > 1 and required_arguments(function) == dim
        self._function: Callable[[Any], Any] = (lambda x: function(*x)) if spread else function
        self._batch: Callable[[Floats], Any] | None = None
        self._chosen = False

    @property
    def takes_arrays(self) -> bool:
        return self._batch is not None

    def __call__(self, points: Floats) -> Floats:
        # A kernel asks for one point at each step, and its own timeout covers that.
        with np.errstate(all="ignore"), bounded() if len(points) > 1 else nullcontext():
            if not self._chosen and len(points) > 2 * (self._dim or 1) + 2:
                self._choose(points)
            if self._batch is not None and len(points) > (self._dim or 0):
                try:
                    return np.array(self._batch(points.copy()), float).reshape(len(points))
                except Exception:  # One point may be out of its domain; the loop will tell.
                    pass
            return self._loop(points)

    def _choose(self, points: Floats) -> None:
        count = max(2 * (self._dim or 1) + 3, min(len(points), 33))
        trial = points[np.linspace(0, len(points) - 1, count).astype(int)]
        expected = self._loop(trial)
        known = ~np.isnan(expected)
        # Where the function is constant, a wrong way of calling it could agree too; so try again.
        self._chosen = len(np.unique(expected[known])) > 1
        for batch in (self._function, lambda x: self._function(x.T)):
            try:
                values = np.array(batch(trial.copy()), float).reshape(len(trial))
            except Exception:
                continue
            if known.any() and np.allclose(values[known], expected[known], rtol=1e-9, atol=0):
                self._batch = batch
                return
        self._batch = None

    def _loop(self, points: Floats) -> Floats:
        # NumPy's scalars give NaN for a negative base, where Python's give a complex number.
        return np.array([self._one(point) for point in points.copy()], float)

    def _one(self, point: Any) -> float:
        try:
            try:
                value = self._function(point)
            except (TypeError, IndexError, AttributeError):  # It may take arrays only.
                value = self._function(np.asarray(point)[None])
        except InputError:
            raise
        except _OUT_OF_DOMAIN:
            return np.nan
        except Exception as error:
            raise InputError(f"The target's {self._what} raised {error!r} at {point}.") from None
        if isinstance(value, float):
            return value
        if value is None:  # There is no branch for points off the support.
            return np.nan
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
            raise InputError(
                f"The target's {self._what} must return one number for a point; "
                f"got {clip(repr(value))}."
            )
        return float(np.asarray(value).item())


def required_arguments(function: Callable[..., Any]) -> int | None:
    """How many positional arguments `function` needs, if it says."""
    if isinstance(function, np.ufunc):
        return function.nin
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)
