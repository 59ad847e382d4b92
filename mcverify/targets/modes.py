"""Search a density of vectors for its modes, from many starts and without the subject."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..stats.counts import Floats
from .density import LogDensity

# Points are scattered at distances from 2^-10 up to this, and the best of each octave is climbed.
FARTHEST = 2.0**20
_OCTAVES = np.arange(-10, np.log2(FARTHEST) + 1)
_BEST_OF_AN_OCTAVE = 4
# The points in an octave, for a function that takes arrays and for one that does not.
_SCATTERED = {True: 2**12, False: 2**8}
_CLIMBS = {True: 600, False: 200}
_WIDTHS = 2.0 ** np.arange(-40, 41)


class Mode(NamedTuple):
    """A local maximum: its place, its log-density, and how far along each axis that falls by 1."""

    place: Floats
    height: float
    widths: Floats

    @property
    def log_mass(self) -> float:
        """Roughly, as if it were a normal peak."""
        return self.height + float(np.log(2 * self.widths).sum())

    def approximation(self, x: Floats) -> Floats:
        """The log-density of that normal peak."""
        return self.height - np.sum(((x - self.place) / self.widths) ** 2, axis=1)


def find_modes(log: LogDensity, hints: Floats) -> tuple[list[Mode], int]:
    """The places to which the starts climb, the heaviest first, and the number of points tried.

    The declared modes and the `hints` are among the starts. Many starts reach the same mode.
    """
    rng, (low, high) = np.random.default_rng(0), log.box.T
    bounded, centre = np.isfinite(high - low), np.clip(0, low, high)
    starts, steps = [hints, log.modes], [np.ones(len(hints) + len(log.modes))]
    log(centre + rng.standard_normal((64, len(low))))  # This shows whether it takes arrays.
    count = _SCATTERED[log.takes_arrays]
    for distance in 2.0**_OCTAVES:
        x = centre + distance * rng.standard_normal((count, len(low)))
        x = np.where(x < low, 2 * low - x, np.where(x > high, 2 * high - x, x))
        x[:, bounded] = rng.uniform(low[bounded], high[bounded], (count, bounded.sum()))
        logs = log(x)
        best = np.argsort(-logs)[: _BEST_OF_AN_OCTAVE // 2]
        # The best points all lie toward the same mode, so as many others are taken at random.
        others = np.flatnonzero(np.isfinite(logs))[: _BEST_OF_AN_OCTAVE // 2]
        starts.append(x[np.append(best, others)])
        steps.append(np.full(len(starts[-1]), min(distance, *(high - low)) / 4))
    x, step = np.concatenate(starts), np.concatenate(steps)
    alive = np.isfinite(log(x))
    x, logs = _climb(log, x[alive], step[alive], rng, _CLIMBS[log.takes_arrays])
    modes = [
        Mode(place, height, _widths(log, place, height)) for place, height in _distinct(x, logs)
    ]
    return sorted(modes, key=lambda mode: -mode.log_mass), count * len(_OCTAVES)


def _climb(
    log: Callable[[Floats], Floats], x: Floats, step: Floats, rng: np.random.Generator, turns: int
) -> tuple[Floats, Floats]:
    """The (1 + 1) evolution strategy with Rechenberg's one-fifth rule, on all starts at once."""
    logs = log(x)
    for _ in range(turns if len(x) else 0):
        tried = x + step[:, None] * rng.standard_normal(x.shape)
        theirs = log(tried)
        better = (theirs > logs) & (theirs < np.inf)
        x, logs = np.where(better[:, None], tried, x), np.where(better, theirs, logs)
        step = np.minimum(step * np.where(better, 2, 2**-0.25), FARTHEST)
    return x, logs


def _distinct(x: Floats, logs: Floats) -> list[tuple[Floats, float]]:
    _, first = np.unique(x.astype(np.float32).round(4), axis=0, return_index=True)
    return [(x[i], float(logs[i])) for i in first]


def _widths(log: LogDensity, place: Floats, height: float) -> Floats:
    moves = np.eye(len(place))[:, None, :] * _WIDTHS[:, None]
    sides = [log((place + s * moves).reshape(-1, len(place))) for s in (1, -1)]
    fallen = np.maximum(*sides).reshape(len(place), -1) < height - 1
    return np.asarray(_WIDTHS[np.where(fallen.any(axis=1), fallen.argmax(axis=1), -1)], float)
