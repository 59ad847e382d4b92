"""What chains are compared with: exact draws of the target, where those can be had."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...targets.density import Density, box_of
from ...targets.law import Law
from ...targets.text import unnamed
from .starts import Starts
from .statistics import log_density

_HINTS = 4096
# Tolerance: if more of a chain lies outside all exact draws, integration may have missed a peak.
_OUTSIDE = 0.02
_CANDIDATES = 64


class Reference:
    """Exact draws, made on demand."""

    def __init__(self, target: Any, law: Law, options: Options, sampler: Any) -> None:
        self._target = unnamed(target)
        self.law, self._options, self._sampler = law, options, sampler
        self._starts: Starts | None = None
        self._tried, self._rng = False, options.generator("x0")
        self._drawn: NDArray[Any] = np.zeros((0, *law.shape))

    @property
    def pilot(self) -> NDArray[Any] | None:
        """Exact draws that no test uses; None if there are none, or before `locate`."""
        return None if self._starts is None else self._starts.pilot.x

    @property
    def all_drawn(self) -> NDArray[Any] | None:
        return None if self.pilot is None else np.concatenate([self.pilot, self._drawn])

    def locate(self, states: NDArray[Any]) -> None:
        """Set up the exact draws, given states that show where the target's mass may lie."""
        hints = states[:: -(-len(states) // _HINTS)].astype(float)
        if self._starts is not None:
            pilot = self._starts.pilot.x
            outside = (hints < pilot.min(axis=0)) | (hints > pilot.max(axis=0))
            if outside.mean() < _OUTSIDE:
                return
        elif self._tried:
            return
        self.law.look_near(hints)
        self._begin()

    def draws(self, count: int) -> NDArray[Any]:
        """At least `count` exact draws, or all that there are. The pilot's are not among them."""
        assert self._starts is not None
        if len(self._drawn) < count:
            more = self._starts.draw(count - len(self._drawn)).x
            self._drawn = np.concatenate([self._drawn, more])
        return self._drawn

    def starting_states(self, count: int) -> NDArray[Any]:
        """Exact draws, which need no burn-in; failing those, points where the density is not 0."""
        if not self._tried:
            self._begin()
        if self._starts is not None:
            return self._rng.choice(self._starts.pilot.x, count)
        shape = (_CANDIDATES * count, *self.law.shape)
        for points in (
            self._rng.standard_normal(shape),
            self._rng.random(shape),
            self._in_box(shape),
        ):
            usable = points[np.isfinite(log_density(self.law, points))]
            if len(usable):
                return np.resize(usable, (count, *self.law.shape))
        raise InputError(
            f"No starting state was found where {self.law.text} is positive. Give a sampler, or "
            "bind the starting state yourself."
        )

    def _in_box(self, shape: tuple[int, ...]) -> NDArray[Any]:
        low, high = box_of(self._target).T if isinstance(self._target, Density) else (-1.0, 1.0)
        low = np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 1) - 2)
        return low + self._rng.random(shape) * np.where(np.isfinite(high), high - low, 2)

    def _begin(self) -> None:
        self._starts, self._tried, self._drawn = None, True, self._drawn[:0]
        excused = [NoEvidenceError] if self.law.has_density else []
        with contextlib.suppress(*excused):
            self._starts = Starts(self.law, self._options, self._sampler)
