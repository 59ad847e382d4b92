"""How fast chains mix: their burn-in, and the autocorrelation time of their slowest statistic."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats.autocorrelation import effective_size
from ...stats.batches import batch_sums
from ...stats.counts import Floats
from .statistics import Columns, inliers, robust_units, whitening

MIN_LENGTH = 32
SLOWEST = "the slowest direction"
# A batch is this many autocorrelation times, which leaves neighbours a correlation near 0.1.
_TIMES_A_BATCH = 4
# More than these, in all and in each chain, would add little.
_BATCHES, _BATCHES_A_CHAIN = 1024, 16
# A region is well visited if three quarters of this many stretches of the chains visit it.
GROUPS, VISITED = 32, 0.75
# Tolerance: batch means are taken to be normal from this effective sample size, in chains that are
# each so many autocorrelation times long.
_TESTABLE, MIN_TIMES = 100, 10
_FINE, _COARSE = 8192, 256
_SAMPLE = 2**13
_STATES_A_TIME = 5


@dataclass(frozen=True)
class Mixing:
    """The `burn_in` of each chain, the `length` left and the slowest `time`, in `stride`s."""

    stride: int
    chains: int
    burn_in: int
    length: int
    time: float
    slowest: str

    @property
    def effective(self) -> float:
        return self.chains * self.length / self.time

    @property
    def testable(self) -> bool:
        return self.effective >= _TESTABLE and self.length >= MIN_TIMES * self.time

    @property
    def batches(self) -> int:
        """How many batches to cut each chain into."""
        wanted = max(_BATCHES // self.chains, _BATCHES_A_CHAIN)
        return int(np.clip(self.length // (_TIMES_A_BATCH * self.time), 2, wanted))


def moved(chains: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each step changed the state."""
    return np.any(chains[:, 1:] != chains[:, :-1], axis=tuple(range(2, chains.ndim)))


def thinning(chains: NDArray[Any]) -> int:
    """States closer than a fifth of the autocorrelation time add cost, and next to no evidence."""
    late = chains[:, chains.shape[1] // 2 :].reshape(len(chains), -1, chains[0, 0].size)
    some = np.unique(np.linspace(0, late.shape[2] - 1, 4).astype(int))
    above = (late[..., i] > np.median(late[:, -4096:, i]) for i in some)
    time = min(correlation_time(side.astype(float)) for side in above)
    return int(np.clip(time / _STATES_A_TIME, 1, max(1, chains.shape[1] // 2**10)))


def estimate_mixing(series: Columns, must_move: Iterable[str], stride: int) -> Mixing:
    """The burn-in is twice the time until each statistic has crossed its median, or half the chain.

    Whichever leaves the larger effective sample size is taken. A warm-up that adapts or anneals
    crosses early, but its slow trend makes the effective size of the whole small.
    """
    scores = {name: _standard(values) for name, values in series.items()}
    count, length = next(iter(scores.values())).shape
    half = length // 2
    frozen = [name for name in must_move if not np.ptp(series[name][:, half:], axis=1).all()]

    def from_step(burn_in: int) -> Mixing:
        times = {
            name: max(correlation_time(x) for x in (z[:, burn_in:], np.abs(z[:, burn_in:])))
            for name, z in scores.items()
        } | dict.fromkeys(frozen, math.inf)
        slowest = max(times, key=times.__getitem__)
        return Mixing(stride, count, burn_in, length - burn_in, max(1.0, times[slowest]), slowest)

    late = from_step(half)
    crossing = max(map(_first_crossing, scores.values()))
    early = from_step(int(min(half, 2 * crossing + 3 * late.time)))
    return early if early.effective >= late.effective else late


def with_slowest_direction(series: Columns, states: NDArray[Any]) -> Columns:
    """`series` and, for vectors, the linear function of `states` that changes least in a step."""
    if states.ndim < 3:
        return series
    late = states[:, states.shape[1] // 2 :].astype(float)
    stride = -(-late.shape[0] * late.shape[1] // _SAMPLE)
    before, after = (x[:, ::stride].reshape(-1, x.shape[2]) for x in (late[:, :-1], late[:, 1:]))
    return {**series, SLOWEST: states @ slowest_direction(before, after)[1]}


def slowest_direction(before: NDArray[Any], after: NDArray[Any]) -> tuple[float, NDArray[Any]]:
    """The least 1 - correlation of any linear function across moves, and its weights."""
    centre, spread = robust_units(before)
    x, y = (before - centre) / spread, (after - centre) / spread
    usual = inliers(np.hstack([x, y]))
    x, moves = x[usual], (y - x)[usual]
    whiten = whitening(x)
    if not whiten.size:
        return 0.0, np.ones(len(spread))
    white = moves @ whiten
    shares, directions = np.linalg.eigh(white.T @ white / (2 * len(white)))
    return max(0.0, float(shares[0])), whiten @ directions[:, 0] / spread


def correlation_time(z: Floats) -> float:
    """The autocorrelation time, from the means of short batches and of long ones.

    Long batches catch correlation at lags beyond the end of Geyer's initial sequence, as when
    walkers take turns in one array. Their estimate is noisy, so it is halved.
    """
    variance = float(z.var())
    if not variance > 1e-20:
        return 0.0
    times = []
    for total in (_FINE, _COARSE):
        batches = min(z.shape[1], max(MIN_LENGTH, total // len(z)))
        length = z.shape[1] // batches
        means = batch_sums(z, z.shape[1] // length) / length
        times.append(length * means.var() / variance * means.size / effective_size(means))
    return float(max(times[0], times[1] / 2))


def groups_of(values: NDArray[Any]) -> list[NDArray[Any]]:
    """The chains laid end to end, in `GROUPS` stretches."""
    return np.array_split(values.ravel(), GROUPS)


def visited_range(values: Floats) -> tuple[float, float]:
    """The values that most stretches of the chains reach, with room for rounding."""
    ends = np.array([(group.min(), group.max()) for group in groups_of(values)])
    low = float(np.quantile(ends[:, 0], VISITED, method="lower"))
    high = float(np.quantile(ends[:, 1], 1 - VISITED, method="higher"))
    return low - 1e-12 * abs(low), high + 1e-12 * abs(high)


def two_digits(count: float) -> str:
    """A count to two digits."""
    return f"{float(f'{count:.2g}'):,.0f}"


def _standard(values: Floats) -> Floats:
    """Bounded scores about the median of the second half."""
    values = np.clip(values, -1e150, 1e150)
    late = values[:, values.shape[1] // 2 :].ravel()
    sample = late[:: -(-len(late) // _SAMPLE) | 1]
    centre, spread = robust_units(sample)
    # What varies by rounding alone, as the sum on a simplex does, counts as constant.
    return np.clip((values - centre) / max(spread, 1e-12 * abs(centre)), -3, 3).round(2)


def _first_crossing(z: Floats) -> int:
    """When the last chain has been on both sides of the median."""
    sides = [
        np.where(side.any(axis=1), side.argmax(axis=1), z.shape[1]) for side in (z >= 0, z <= 0)
    ]
    return int(np.max(sides))
