"""The CDF of a one-dimensional density, by adaptive integration whose error is kept.

The density is replaced by parabolas. A piece is halved until its parabola predicts two further
points, so a jump cannot hide near its end. Errors that halving cannot remove are added up, and the
checks allow for them. The result is then compared with the density at the points of a fine search
(`peaks`), and worked out again with those at which it was wrong.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..assumptions import Assumption
from ..errors import InputError, NoEvidenceError
from ..stats.counts import Floats
from . import peaks
from .density import Density, LogDensity, describe
from .law import Univariate

# Tolerance: a piece is accepted once its parabola is this accurate, relative to its own mass or
# to the whole. The law declares four times the first as its error, and adds the second.
_RELATIVE = 1e-6
_ABSOLUTE = 1e-15
# Tolerance: a larger total error is about what a default run resolves, so it is inconclusive.
_MAX_ERROR = 1e-3
# For a function that takes arrays, and for one that does not.
_MAX_PIECES = {True: 2**20, False: 200_000}
# A parabola is wrong at a point if it is off by this share, and by this much mass nearby.
_WRONG_SHARE, _WRONG_MASS = 1e-4, 1e-10
_REPAIRS, _MOST_NEW_NODES = 3, 2**15
# Of the draws, so many are compared with the density: some of all, and the most surprising.
_COMPARED = 2**12
_ROUNDS = 90
_OCTAVES = 2.0 ** np.concatenate(
    [np.arange(-960, -32), np.arange(-32, 32, 1 / 16), np.arange(32, 960)]
)
# Tolerance: far out, formulas overflow or cancel. So the scan ends once the distance has grown by
# the factor _GAP with no mass above exp(_NO_MASS) times the largest so far.
_GAP = 2.0**24
_NO_MASS = -80.0


class _Pieces(NamedTuple):
    """Parabolas through the `heights` at each piece's ends and middle, with running masses.

    `log_total` is the log of the integral, by which the heights have been divided.
    """

    start: Floats
    width: Floats
    heights: Floats
    before: Floats
    after: Floats
    error: float
    log_total: float


class Integrated(Univariate):
    has_density = True
    relative_error = 4 * _RELATIVE

    def __init__(self, density: Density) -> None:
        self.text = describe(density)
        self._log = LogDensity(density)
        self.support = (float(self._log.box[0, 0]), float(self._log.box[0, 1]))
        self._hints = np.zeros(0)
        self._found: _Pieces | None = None

    def look_near(self, x: Floats) -> None:
        """Work the law out again if it is wrong at the draws, or midway between them."""
        x = np.unique(x[np.isfinite(x) & (x > self.support[0]) & (x < self.support[1])])
        if self._found is None:
            self._hints = np.union1d(self._hints, x[:: max(1, len(x) // 256)])
            return
        before = self._found
        widest = np.argsort(-np.diff(self.cdf(x)))[:_COMPARED]
        lowest = np.argsort(_height(before, x))[:_COMPARED]
        points = [x[:: max(1, len(x) // _COMPARED)], x[lowest], (x[widest] + x[widest + 1]) / 2]
        x = np.unique(np.concatenate(points))
        wrong = x[_is_wrong(before, x, self._log(x), np.inf)]
        if len(wrong):
            self._hints = np.union1d(self._hints, peaks.around(wrong[:: 1 + len(wrong) // 64]))
            self._hints, self._found = np.union1d(self._hints, wrong), None
            change = np.abs(self.cdf(before.start) - before.before).max()
            self.revision += bool(change > _RELATIVE + 2 * before.error)

    @property
    def assumed(self) -> list[Assumption]:
        remedy = "Name any narrower peak with Density(..., modes=[...])."
        return [Assumption(f"all the density's mass was found; {self._search.text}", remedy)]

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return self._log(x)

    def cdf(self, x: Floats) -> Floats:
        index, t = _locate(self._pieces, x)
        return np.clip(self._pieces.before[index] + self._partial(index, t), 0, 1)

    def sf(self, x: Floats) -> Floats:
        index, t = _locate(self._pieces, x)
        rest = self._partial(index, np.ones_like(t)) - self._partial(index, t)
        return np.clip(self._pieces.after[index] + rest, 0, 1)

    def ppf(self, q: Floats) -> Floats:
        pieces = self._pieces
        index = np.clip(np.searchsorted(pieces.before, q) - 1, 0, len(pieces.start) - 1)
        wanted = q - pieces.before[index]
        t = np.clip(wanted / np.maximum(self._partial(index, np.ones_like(q)), 1e-300), 0, 1)
        a, b, c = _coefficients(self._pieces, index)
        for _ in range(4):  # Newton's method; a piece is nearly flat, or nearly empty.
            slope = np.maximum(a + t * (b + t * c), 1e-300)
            t = np.clip(t - (t * (a + t * (b / 2 + t * c / 3)) - wanted) / slope, 0, 1)
        return pieces.start[index] + t * pieces.width[index]

    def landmarks(self) -> Floats:
        tails = 2.0 ** -np.arange(7, 44, 2)
        return self.ppf(np.concatenate([tails, np.arange(1, 64) / 64, 1 - tails]))

    def _partial(self, index: NDArray[np.intp], t: Floats) -> Floats:
        a, b, c = _coefficients(self._pieces, index)
        return t * (a + t * (b / 2 + t * c / 3))

    @cached_property
    def _search(self) -> peaks.Search:
        low, high = self.support
        return peaks.search(self._log, low + _margin(low, high), high - _margin(high, low))

    @property
    def _pieces(self) -> _Pieces:
        if self._found is None:
            with np.errstate(all="ignore"):
                self._found = self._integrated()
        return self._found

    def _integrated(self) -> _Pieces:
        nodes, (x, logs, *_) = self._scan(), self._search
        inside = (x > nodes[0]) & (x < nodes[-1])
        x, logs, spacing = x[inside], logs[inside], np.gradient(x)[inside]
        for _ in range(1 + _REPAIRS):
            pieces = _integrate(self._log, nodes, self.support)
            wrong = _is_wrong(pieces, x, logs, spacing)
            if not wrong.any() or len(pieces.start) > _MAX_PIECES[self._log.takes_arrays]:
                break
            nodes = np.union1d(nodes, x[wrong][:: 1 + wrong.sum() // _MOST_NEW_NODES])
        # What is still wrong at points that were no nodes estimates the error independently.
        missed = np.abs(np.exp(logs - pieces.log_total) - _height(pieces, x)) * spacing
        pieces = pieces._replace(error=pieces.error + float(missed[wrong].sum()))
        if not pieces.error < _MAX_ERROR:
            raise NoEvidenceError(
                f"The target's density could be integrated only to within {pieces.error:.1g}, "
                "which is too rough to judge by. Give its CDF, or a trusted sampler."
            )
        self.absolute_error = 2 * pieces.error + _ABSOLUTE
        return pieces

    def _scan(self) -> Floats:
        """Points at every scale around zero and the ends, as far out as there is mass."""
        low, high = self.support
        ends = [end for end in self.support if np.isfinite(end)]
        parts = [centre + sign * _OCTAVES for centre in {0.0, *ends} for sign in (-1, 1)]
        known = np.concatenate([self._hints, peaks.around(self._log.modes.ravel())])
        parts += [np.zeros(1), known, self._search.nodes]
        if len(ends) == 2:
            parts.append(np.linspace(low, high, 2049))
        x = np.unique(np.concatenate(parts))
        x = x[(x > low + _margin(low, high)) & (x < high - _margin(high, low))]
        weight = self._log(x) + np.log(np.gradient(x))
        if not np.isfinite(weight).any():
            raise InputError(
                "The target's density is zero or undefined wherever it was tried. Give its "
                "support, or a point with mass in modes."
            )
        distance = np.abs(x - (ends[0] if ends else 0.0))
        order = np.argsort(distance)
        weight = np.where(weight < np.inf, weight, -np.inf)[order]
        with_mass = distance[order][weight > np.maximum.accumulate(weight) + _NO_MASS]
        named = np.concatenate([self._hints, self._log.modes.ravel()])
        with_mass = np.union1d(
            with_mass, np.abs(named[self._log(named) > -np.inf] - (ends[0] if ends else 0.0))
        )
        gaps = np.flatnonzero(with_mass[1:] > _GAP * np.maximum(with_mass[:-1], 1))
        extent = with_mass[gaps[0]] if len(gaps) else with_mass[-1]
        # The integral may diverge if the last points hold over e^-9 of the largest mass.
        last = weight[distance[order] <= extent][-8:]
        if len(ends) < 2 and last.max() > weight[distance[order] <= extent].max() - 9:
            beyond = self._log(x[order][distance[order] > extent][:4])
            overflows = np.any(beyond == np.inf) or (last.max() > 600 and not self._log.is_log)
            if extent > 1e100 or overflows:
                raise InputError(
                    "The target's density has no finite integral. Give its support, and check that "
                    "a pdf was not passed as logpdf."
                )
        return x if len(ends) == 2 else x[distance <= 4 * max(extent, 1)]


def _locate(pieces: _Pieces, x: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The piece of each point, and its place within that from 0 to 1."""
    index = np.clip(np.searchsorted(pieces.start, x, "right") - 1, 0, len(pieces.start) - 1)
    with np.errstate(all="ignore"):
        return index, np.clip((x - pieces.start[index]) / pieces.width[index], 0, 1)


def _coefficients(pieces: _Pieces, index: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
    left, middle, right = (pieces.heights[index, i] for i in range(3))
    return left, 4 * middle - 3 * left - right, 2 * (left + right) - 4 * middle


def _height(pieces: _Pieces, x: Floats) -> Floats:
    """The normalised density, as the parabolas have it."""
    index, t = _locate(pieces, x)
    a, b, c = _coefficients(pieces, index)
    within = (x >= pieces.start[0]) & (x <= pieces.start[-1] + pieces.width[-1])
    return np.where(within, (a + t * (b + t * c)) / pieces.width[index], 0)


def _is_wrong(
    pieces: _Pieces, x: Floats, logs: Floats, spacing: Floats | float
) -> NDArray[np.bool_]:
    """Where the parabolas miss the log-density `logs`, at points that are `spacing` apart."""
    true, fitted = np.exp(logs - pieces.log_total), _height(pieces, x)
    miss = np.abs(true - fitted)
    wrong = (miss > _WRONG_SHARE * np.maximum(true, fitted)) & (miss * spacing > _WRONG_MASS)
    return wrong & (logs < np.inf)


def _margin(end: float, other: float) -> float:
    """How near an end the density is evaluated. Nearer, rounding makes a pole look like noise."""
    return min(2**24 * np.spacing(abs(end)), abs(other - end) / 1e6) if np.isfinite(end) else 0.0


def _integrate(log: LogDensity, x: Floats, support: tuple[float, float]) -> _Pieces:
    def logs_at(start: Floats, width: Floats, t: list[float]) -> Floats:
        """Logs of density times width; an infinite one counts as 0, which raises the error."""
        points = start[:, None] + width[:, None] * np.array(t)
        values = log(points.ravel()).reshape(points.shape) + np.log(width)[:, None]
        return np.where(values < np.inf, values, -np.inf)

    start, width = x[:-1], np.diff(x)
    logs = logs_at(start, width, [0, 0.5, 1])
    error = np.full(len(start), np.inf)  # As a log, like the heights.
    open_ = np.ones(len(start), bool)
    for _ in range(_ROUNDS):
        if not open_.any() or len(start) > _MAX_PIECES[log.takes_arrays]:
            break
        quarters = logs_at(start[open_], width[open_], [0.25, 0.75])
        five = np.insert(logs[open_], [1, 2], quarters, axis=1)
        top = max(five.max(), logs.max())
        f = np.exp(five - top)
        miss = np.abs(3 * f[:, 0] + 6 * f[:, 2] - f[:, 4] - 8 * f[:, 1]) / 8
        miss = np.maximum(miss, np.abs(3 * f[:, 4] + 6 * f[:, 2] - f[:, 0] - 8 * f[:, 3]) / 8)
        miss = np.where(miss > _RELATIVE * f.mean(axis=1), miss, 0)
        half = width[open_] / 2
        divisible = half > 4 * np.spacing(np.abs(start[open_]) + 2 * half)
        again = divisible & (miss > _ABSOLUTE * 1e-3 * np.exp(logs - top).sum())
        # Tolerance: a piece too narrow to halve may hide a pole, so its error counts 8 times.
        miss = np.log(np.where(divisible, miss, 8 * miss)) + top
        kept = ~open_
        start = np.concatenate([start[kept], start[open_], start[open_] + half])
        width = np.concatenate([width[kept], half, half])
        logs = np.concatenate([logs[kept], five[:, :3] - np.log(2), five[:, 2:] - np.log(2)])
        error = np.concatenate([error[kept], miss, miss])
        open_ = np.concatenate([open_[kept], again, again])

    top = logs.max()
    heights = np.exp(logs - top)
    total_error = float(np.exp(error - top).sum())
    for end, inner in zip(support, x[[0, -1]], strict=True):
        if np.isfinite(end):
            edges, masses, end_error = _last_stretch(log, end, inner, top)
            start, width = np.append(start, edges[:-1]), np.append(width, np.diff(edges))
            heights = np.concatenate([heights, np.repeat(masses[:, None], 3, axis=1)])
            total_error += end_error
    order = np.argsort(start)
    start, width, heights = start[order], width[order], heights[order]
    masses = heights @ np.array([1, 4, 1]) / 6
    total = masses.sum()
    before = np.concatenate([[0], np.cumsum(masses)[:-1]]) / total
    after = np.concatenate([np.cumsum(masses[::-1])[-2::-1], [0]]) / total
    return _Pieces(
        start, width, heights / total, before, after, total_error / total, top + np.log(total)
    )


def _last_stretch(
    log: LogDensity, end: float, inner: float, top: float
) -> tuple[Floats, Floats, float]:
    """Edges and masses between an end and the nearest point, where a power law is assumed."""
    gap = inner - end
    logs = log(end + gap * np.array([1.0, 2.0, 4.0]))
    powers = 1 + np.diff(logs) / np.log(2)
    if not np.isfinite(powers).all():
        powers = np.ones(2)
    totals = np.nan_to_num(np.exp(logs[0] - top + np.log(abs(gap)))) / powers
    if powers[0] < 1e-4 and abs(totals[0]) > _ABSOLUTE:
        raise InputError(f"The target's density has no finite integral near {end:g}.")
    edges = np.unique(np.append(end + gap * 2.0 ** -np.arange(0, 60, 1 / 8), end))
    masses = abs(totals[0]) * np.abs(np.diff(np.abs((edges - end) / gap) ** max(powers[0], 1e-4)))
    # A piece is taken as flat, but its density changes by up to 2^(1/8), or 9%. That moves the
    # CDF by 9% / 8 of the piece's mass, which is below 1/50.
    return edges, masses, float(abs(totals[1] - totals[0]) + masses.max() / 50)
