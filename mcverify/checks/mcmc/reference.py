"""What chains are compared with: exact draws of the target, where those can be had."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...assumptions import Assumption
from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...targets.density import Density, box_of
from ...targets.law import Law
from ...targets.text import unnamed
from .starts import Starts
from .statistics import log_density

_HINTS = 4096
_CANDIDATES = 64


class Reference:
    """Exact draws, made on demand."""

    def __init__(self, target: Any, law: Law, options: Options, sampler: Any) -> None:
        self._target = unnamed(target)
        self.law, self.options, self._sampler = law, options, sampler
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

    @property
    def assumed(self) -> list[Assumption]:
        return [] if self._starts is None else self._starts.assumed

    def locate(self, states: NDArray[Any]) -> None:
        """Set up the exact draws, given states that show where the target's mass may lie."""
        if not self._tried:
            self.law.look_near(states[:: -(-len(states) // _HINTS)].astype(float))
            self._begin()

    def revise(self, states: NDArray[Any]) -> bool:
        """Begin the draws again if `states` show that they were not exact, and say so."""
        refuted = self._starts is not None and self._starts.misplaced(states) > 0
        if refuted:
            self._begin()
        return refuted

    def draws(self, count: int) -> NDArray[Any] | None:
        """At least `count` exact draws, or all that there are. The pilot's are not among them.

        None if the density turns out to be too hard to draw from.
        """
        assert self._starts is not None
        if len(self._drawn) < count:
            try:
                more = self._starts.draw(count - len(self._drawn)).x
            except NoEvidenceError:
                self._starts = None
                return None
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
            self._starts = Starts(self.law, self.options, self._sampler)
