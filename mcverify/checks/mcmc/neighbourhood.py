"""The neighbourhood of the chains: the modes that they visit, whatever the shape of those.

A point belongs to it if the nearest of some anchors is a state of the chains and no exact draw, and
the density has no valley between the two (the hill-valley test of Ursem, 1999). Each half of the
chains supplies the anchors for the other half, so to the states that it sorts the rule is fixed.
"""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...stats.counts import Floats
from ...targets.law import Law
from .statistics import logs_at, robust_units

Mask = NDArray[np.bool_]
# With 4 states of the chains for each exact draw, 4 in 5 points of a visited mode are kept.
_ANCHORS, _STATES_A_DRAW = 4096, 4
# Tolerance: a valley is a fall in the log-density by more than this, at one of these places along
# the way. A barrier that holds a chain back is many times as deep.
_DEPTH, _PLACES = 1.0, np.array([4, 2, 6, 1, 3, 5, 7]) / 8
# Beyond this dimension the search for the nearest anchor is approximate, as an exact one is slow.
_FEW = 4
_MOST_PLANES = 64


def no_valley(law: Law, a: Floats, b: Floats) -> Mask:
    """Whether the density stays up on the line between each row of `a` and that of `b`."""
    floor, level = np.minimum(logs_at(law, a), logs_at(law, b)) - _DEPTH, np.ones(len(a), bool)
    for place in _PLACES:
        if level.any():
            level[level] = logs_at(law, a[level] + place * (b - a)[level]) >= floor[level]
    return level


def neighbourhood(
    law: Law, states: NDArray[Any], exact: NDArray[Any], pilot: NDArray[Any]
) -> tuple[Mask, Mask]:
    """Which of `states`, of shape ``(chains, steps, ...)``, and which `exact` draws belong."""
    x = states.reshape(*states.shape[:2], -1).astype(float)
    dim = x.shape[2]
    halves = np.array_split(x, 2, axis=1)
    draws = np.array_split(exact.reshape(-1, dim).astype(float), 2)
    observed, expected = [], []
    for own, other, drawn in zip(halves, halves[::-1], draws, strict=True):
        region = _Region(law, other.reshape(-1, dim), pilot.reshape(-1, dim).astype(float))
        observed.append(region.holds(own.reshape(-1, dim)).reshape(own.shape[:2]))
        expected.append(region.holds(drawn))
    return np.hstack(observed), np.concatenate(expected)


class _Region:
    def __init__(self, law: Law, states: Floats, pilot: Floats) -> None:
        self._law, self._own = law, states[:: -(-len(states) // _ANCHORS)]
        self._centre, self._spread = robust_units(self._own)
        count = min(len(pilot) // 2, -(-len(self._own) // _STATES_A_DRAW))
        self._anchors = self._standard(np.concatenate([self._own, pilot[:count]]))
        # Where the anchors hold most of the discrete states that are visited, only those belong.
        repeats = np.unique(self._own, axis=0, return_counts=True)[1]
        self._farthest = 0 if law.discrete and 2 * np.sum(repeats == 1) < repeats.sum() else np.inf
        # Among many coordinates all points are far apart, so modes show best in a plane.
        dim, trial = pilot.shape[1], self._standard(pilot[-count:])
        views = [list(range(dim))]
        if dim > 2:
            planes = [list(pair) for pair in combinations(range(dim), 2)][:_MOST_PLANES]
            views.append(min(planes, key=lambda view: self._nearest(trial, view)[0].mean()))
        self._views = views

    def holds(self, x: Floats) -> Mask:
        standard = self._standard(x)
        inside, nearest = self._nearest(standard, self._views[0])
        for view in self._views[1:]:
            inside &= self._nearest(standard, view)[0]
        # Between the values of a discrete coordinate the density is always zero.
        if self._law.has_density and not self._law.discrete:
            anchors = self._own[nearest[inside]]
            whole = (self._own == np.rint(self._own)).all(axis=0)
            inside[inside] = no_valley(self._law, x[inside], np.where(whole, x[inside], anchors))
        return inside

    def _nearest(self, x: Floats, view: list[int]) -> tuple[Mask, NDArray[np.intp]]:
        """Whether a state of the chains is as near as any exact draw, and which is the nearest."""
        (own, index), (other, _) = (
            KDTree(anchors[:, view]).query(x[:, view], eps=0 if len(view) <= _FEW else 3)
            for anchors in np.split(self._anchors, [len(self._own)])
        )
        return own <= np.minimum(other, self._farthest), np.asarray(index)

    def _standard(self, x: Floats) -> Floats:
        return np.clip((x - self._centre) / self._spread, -1e100, 1e100)
