"""Search a density of one variable for its peaks, at every scale and without the subject."""

from typing import NamedTuple

import numpy as np

from ..stats.counts import Floats
from ..words import number, percent
from .density import LogDensity

# An unbounded side is searched between these distances from 0, or from the support's end.
_NEAREST, _FARTHEST = 2.0**-10, 2.0**30
# The points on each side, for a function that takes arrays and for one that does not.
_POINTS = {True: 2**17, False: 2**13}
# A local maximum that stands out by less than this, in logs, is wide enough to be found anyway.
_PROMINENCE = 1e-3
_MOST_PEAKS = 2**13
_ZOOMS = 24
_NINE = np.linspace(-1, 1, 9)
_FLANKS = np.array([0, *(sign * 2.0**power for power in range(6) for sign in (-1, 1))])


class Search(NamedTuple):
    """The `points` tried, their `logs`, `nodes` on and beside each peak, and `text` on where."""

    points: Floats
    logs: Floats
    nodes: Floats
    text: str


def search(log: LogDensity, low: float, high: float) -> Search:
    centre = float(np.clip(0, low, high))
    log(centre + np.append(-np.geomspace(9, 0.01, 40), np.geomspace(0.01, 9, 40)))
    if np.isfinite(high - low):
        log(np.linspace(low, high, 80))  # These calls show whether it takes arrays.
    count = _POINTS[log.takes_arrays]
    # Points at random places within their steps cannot all fall on the zeros of a periodic density.
    t = (np.arange(count) + np.random.default_rng(0).uniform(0.25, 0.75, count)) / count
    if np.isfinite(high - low):
        x, step = low + (high - low) * t, number((high - low) / count)
    else:
        distances = _NEAREST * (_FARTHEST / _NEAREST) ** t
        x = np.concatenate([centre - distances[::-1], centre + distances])
        step = f"{percent(np.log(_FARTHEST / _NEAREST) / count)} of the distance from {centre:.3g}"
    x = np.unique(x[(x > low) & (x < high)])
    logs = log(x)
    farthest = np.inf if np.isfinite(high - low) else _FARTHEST
    ends = map(number, log.box[0].clip(centre - farthest, centre + farthest))
    text = f"it was sought from {' to '.join(ends)}, in steps of {step}"
    return Search(x, logs, _climbed(log, x, logs), text)


def around(points: Floats) -> Floats:
    """Nodes at every scale on both sides of each of `points`, which resolve a peak of any width."""
    offsets = np.maximum(np.abs(points), 1e-6)[:, None] * 2.0 ** -np.arange(48)
    return np.concatenate([points, (points[:, None] + np.hstack([offsets, -offsets])).ravel()])


def _climbed(log: LogDensity, x: Floats, logs: Floats) -> Floats:
    """Close in on each local maximum until the density is nearly flat, and put nodes around it."""
    left, middle, right = logs[:-2], logs[1:-1], logs[2:]
    is_peak = (middle > left) & (middle >= right) & (middle - np.minimum(left, right) > _PROMINENCE)
    at = 1 + np.flatnonzero(is_peak & (middle < np.inf))
    at = at[np.argsort(-logs[at])[:_MOST_PEAKS]]
    place, width = x[at], (x[at + 1] - x[at - 1]) / 2
    steep = np.ones(len(at), bool)
    for _ in range(_ZOOMS):
        if not steep.any():
            break
        tried = place[steep, None] + width[steep, None] * _NINE
        heights = log(tried.ravel()).reshape(tried.shape)
        heights[heights == np.inf] = -np.inf
        place[steep] = tried[np.arange(len(tried)), np.argmax(heights, axis=1)]
        # One side may fall for good, at a jump.
        steep[steep] = heights.max(axis=1) - np.maximum(heights[:, 0], heights[:, -1]) > 1
        width[steep] /= 4
    return (place[:, None] + width[:, None] * _FLANKS).ravel()
