"""Draws from a density in a few dimensions, by rejection under a fitted staircase.

Rejection needs no integral, and a jump such as a disc's edge costs it no accuracy. Its one error
is mass that sticks out above the staircase. So the staircase is raised wherever a proposal, or a
draw of the subject, shows that; and a proposal found above it counts as often as it should have.
That no more sticks out is an assumption, so the draws are not proved exact.

The modes are sought first, without the subject. One that the first staircase misses gets its own,
over the region in which its normal approximation is the highest.
"""

import contextlib
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..assumptions import Assumption
from ..errors import InputError, NoEvidenceError
from ..stats.counts import Floats
from ..words import number
from .density import Density, LogDensity, describe
from .law import MaxError, Multivariate
from .modes import FARTHEST, Mode, find_modes
from .staircase import Staircase

MAX_DIM = 4
_MOST_STAIRCASES = 8
# A mode with less than this share of the heaviest one's mass would never be drawn from.
_NEGLIGIBLE = np.log(1e-9)
_BATCH = 2**17
# Tolerance: a batch is discarded if a proposal should count more often, as copies are dependent.
_MAX_COPIES = 4
# After so many discarded batches, or below this acceptance rate, the verdict is inconclusive.
_MAX_DISCARDED = 40
_MIN_ACCEPTANCE = 2e-3


class Enveloped(Multivariate):
    has_density = True

    def __init__(self, density: Density) -> None:
        self.text = describe(density)
        self._log = LogDensity(density)
        self.shape = (len(self._log.box),)
        self.can_sample = self.shape[0] <= MAX_DIM
        self._hints = np.zeros((0, *self.shape))
        self._tried = 0

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return self._log(x)

    def look_near(self, x: Floats) -> None:
        x = x[np.isfinite(x).all(axis=1)]
        if "_staircases" not in vars(self):
            self._hints = x[:: max(1, len(x) // 16)]
            return
        with np.errstate(all="ignore"):
            above = sum(int(np.sum(each.excess(x, mend=True) > 0)) for each in self._staircases)
        self.revision, self.misplaced = self.revision + bool(above), self.misplaced + above

    @property
    def assumed(self) -> list[Assumption]:
        if not self._tried:
            return []
        text = (
            "the draws of the density that were made by rejection are exact; its modes were sought "
            f"from {self._tried:,} points, up to {number(FARTHEST)} from 0"
        )
        return [Assumption(text, "Give Density(..., modes=[...]), or a trusted sampler.")]

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        outside = self._log(x) == -np.inf
        for signs in np.ndindex((2,) * self.shape[0] if outside.any() else 0):
            nudged = x[outside] + (2 * np.array(signs) - 1) * max_error()[outside]
            outside[outside] = self._log(nudged) == -np.inf
        return outside, "lie where the target's density is zero"

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        if not self.can_sample:
            raise NoEvidenceError(
                f"A density can stand in for exact draws in up to {MAX_DIM} dimensions, and this "
                f"one has {self.shape[0]}. Give a trusted sampler as the target."
            )
        parts, have, tried, discarded = [self._hints[:0]], 0, 0, 0
        with np.errstate(all="ignore"):
            while have < n:
                size = int(np.clip(1.1 * (n - have) * (tried + 2) / (have + 1), 2**12, _BATCH))
                x, ratio = self._propose(rng, size)
                if ratio.max() > _MAX_COPIES:
                    discarded += 1
                else:
                    parts.append(np.repeat(x, (ratio + rng.random(size)).astype(int), axis=0))
                    have, tried = have + len(parts[-1]), tried + size
                if discarded > _MAX_DISCARDED or (
                    tried > _BATCH and have < _MIN_ACCEPTANCE * tried
                ):
                    raise NoEvidenceError(
                        "The target's density has a pole or a ridge too sharp to draw from "
                        "exactly. Give a trusted sampler as the target."
                    )
        return np.concatenate(parts)[rng.permutation(have)[:n]]

    def _propose(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        shares = special.softmax([each.log_mass for each in self._staircases])
        counts = zip(self._staircases, rng.multinomial(size, shares), strict=True)
        x, ratio = zip(*(each.propose(rng, count) for each, count in counts if count), strict=True)
        return np.concatenate(x), np.concatenate(ratio)

    @cached_property
    def _staircases(self) -> list[Staircase]:
        modes, self._tried = find_modes(self._log, self._hints)
        if not modes:
            raise InputError(
                "The target's density is zero or undefined wherever it was tried. Give its "
                "support, or a point with mass in modes."
            )
        modes = [mode for mode in modes if mode.log_mass > modes[0].log_mass + _NEGLIGIBLE]
        places, own = np.array([mode.place for mode in modes]), modes[:1]
        fitted = [Staircase(self._log, own[0])]
        with contextlib.suppress(NoEvidenceError):  # A place on a long ridge is no mode to fit.
            while len(own) < _MOST_STAIRCASES:
                missed = np.max([s.excess(places) for s in fitted], axis=0) > np.log(_MAX_COPIES)
                if not missed.any():
                    break
                own = [*own, modes[int(np.argmax(missed))]]
                fitted = [Staircase(partial(self._within, own, i), m) for i, m in enumerate(own)]
        # A mode that is still missed raises its whole cell, so it is drawn from or else refused.
        for staircase in fitted:
            staircase.excess(places, mend=True)
        return fitted

    def _within(self, modes: list[Mode], index: int, x: Floats) -> Floats:
        """The log-density in the region of one of `modes`, and -inf elsewhere."""
        if len(modes) == 1:
            return self._log(x)
        own = np.argmax([mode.approximation(x) for mode in modes], axis=0) == index
        logs = np.full(len(x), -np.inf)
        logs[own] = self._log(x[own])
        return logs
