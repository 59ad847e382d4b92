"""Where a correct chain cannot go, however slowly it mixes, and where it cannot help going."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.counts import Floats
from ...stats.rounding import Rounding
from ...targets.law import Law, Univariate
from ...words import number, percent
from ..kernel import signs
from ..kernel.views import log_density, logs_at
from .mixing import GROUPS, VISITED, moved

_SAMPLE = 2**14
_FIRST, _LATE = 16, 64
# The law of a chain's start is taken to be at most this many times the target's, given its tail.
_START_RATIO = 1e3
# The log-density of exact draws spans about 10 times the scale of its tail, so six spans further
# down the target has a mass near e^-60. Without exact draws, 100 for each coordinate is allowed.
_SPANS, _LEAST_DROP, _DROP_A_COORDINATE = 6, 60.0, 100.0
_UNFILLED = 16
_NEAR_THE_END, _FEWEST_EXACT = 1000, 25


def support(chains: NDArray[Any], law: Law, roundings: list[Rounding], stray: str) -> Outcome:
    """A chain that has been where the target is never leaves. One such state is proof."""
    x = chains.reshape(*chains.shape[:2], -1)
    late = x[:, x.shape[1] // 10 :]
    if stray and (late < 0).any():
        return Outcome(0.0, f"The chain holds {stray}, which is no state of the target.")
    broken = ~np.isfinite(late).all(axis=2)
    if broken.any():
        text = f"{broken.sum():,} of {broken.size:,} states are NaN or infinite."
        return Outcome(0.0, text, signs.NOT_FINITE)
    if not law.discrete and (unfilled := _unfilled(x)):
        return unfilled
    if not law.has_density:
        return NO_FINDING
    # The extremes are always looked at, since that is where a support ends.
    steps = np.arange(0, late.shape[1], -(-late[..., 0].size // _SAMPLE))
    steps = np.union1d(steps, [late.argmin(axis=1)[:, :8], late.argmax(axis=1)[:, :8]])
    states = late[:, steps].astype(float)
    reach = np.stack([r.max_error(states[..., i]) for i, r in enumerate(roundings)], axis=-1)
    outside = logs_at(law, states) == -np.inf
    for corner in () if law.discrete or not outside.any() else _corners(x.shape[2]):
        outside[outside] = logs_at(law, (states + corner * reach)[outside]) == -np.inf
    outside &= np.logical_or.accumulate(~outside, axis=1)
    if not outside.any():
        return NO_FINDING
    example = ", ".join(map(number, states[outside][0][:8]))
    text = (
        f"The chain goes where the target's density is zero, such as to "
        f"{f'({example})' if law.shape else example}, for "
        f"{percent(outside.mean())} of its time."
    )
    return Outcome(0.0, text, signs.OFF_SUPPORT)


def escape(chains: NDArray[Any], law: Law, exact: NDArray[Any] | None) -> Outcome:
    """A chain that runs off never settles, so no test that needs it to mix can fail it.

    If the law of a chain's start is at most M times the target, so is that of each later state.
    By Markov's inequality, it spends three quarters of its second half in a region of mass m with a
    chance below M m / 0.75. The region is chosen to be far beyond the start.
    """
    x, half = chains.reshape(*chains.shape[:2], -1), chains.shape[1] // 2
    first, late = x[:, :_FIRST].astype(float), x[:, half :: -(-half // _LATE)].astype(float)
    found = (
        [_far_below(logs_at(law, first), logs_at(law, late), law, exact)] if law.has_density else []
    )
    # Not for vectors: while one coordinate comes in from afar, it may drag the others out.
    if isinstance(law, Univariate) and not law.discrete:
        found.append(_far_in_a_tail(first[..., 0], late[..., 0], law))
    return bonferroni(found)


def _far_in_a_tail(first: Floats, late: Floats, law: Univariate) -> Outcome:
    start, end = (
        np.minimum(law.cdf(x.ravel()), law.sf(x.ravel())).reshape(x.shape) + law.absolute_error
        for x in (first, late)
    )
    masses = np.quantile(end, 0.75, axis=1)
    ratios = np.nan_to_num(masses / np.median(start, axis=1), nan=1)
    at = int(np.argmin(ratios))
    text = (
        f"The chain runs off: it starts near {number(first[at, 0])} and spends most of its second "
        f"half around {number(np.median(late[at]))}, beyond which the target has a mass below "
        f"{number(masses[at])}."
    )
    return Outcome(min(1.0, _START_RATIO * len(first) * ratios[at] / 0.75), text)


def _far_below(first: Floats, late: Floats, law: Law, exact: NDArray[Any] | None) -> Outcome:
    start, margin = first.min(axis=1), _DROP_A_COORDINATE * (1 + math.prod(law.shape))
    if exact is not None:
        logs = log_density(law, exact)
        logs = logs[np.isfinite(logs)]
        start, margin = np.minimum(start, logs.min()), max(_LEAST_DROP, _SPANS * np.ptp(logs))
    drops = np.nan_to_num(start - np.quantile(late, 0.75, axis=1, method="higher"), posinf=1e300)
    drop = float(drops[np.isfinite(start)].max(initial=0))
    if drop < margin:
        return NO_FINDING
    text = (
        f"The chain runs off: for most of its second half the log-density is {number(drop)} or "
        "more below where it began."
    )
    return Outcome(_START_RATIO * len(first) * math.exp(-_LEAST_DROP * drop / margin), text)


def wall(chains: NDArray[Any], exact: NDArray[Any]) -> Outcome:
    """A chain of single numbers that keeps coming right up to a point, and never passes it.

    Next to where a correct chain arrives often, it arrives about as often, if the target is about
    as dense there. So each arrival near the end might as well have been just beyond it.
    """
    arrivals = chains[:, 1:][moved(chains)].astype(float)
    return bonferroni(_wall_above(sign * arrivals, sign * exact, sign) for sign in (1, -1))


def _wall_above(arrivals: Floats, exact: Floats, sign: int) -> Outcome:
    count = min(_NEAR_THE_END, len(arrivals) // 4)
    if count < GROUPS:
        return NO_FINDING
    end = arrivals.max()
    below = np.sort(exact[exact <= end])[-4 * _FEWEST_EXACT :]
    if len(below) < 4 * _FEWEST_EXACT:
        return NO_FINDING
    width = (end - min(np.partition(arrivals, -count)[-count], below[0])) / 4
    if not end - width < end < end + width / 2:
        return NO_FINDING
    near = arrivals > end - width
    inside, *halves = np.histogram(exact, end + width * np.array([-1, 0, 0.5, 1]))[0]
    # Mass that lies in a sliver, as at a pole, is no sign that moves should have ended there.
    beyond = 2 * min(halves)
    visits = np.mean([group.any() for group in np.array_split(near, GROUPS)])
    # A true tail thins out toward its end; the last quarter of a wall's stretch does not.
    if visits < VISITED or near.sum() < count / 8 or 2 * beyond < max(inside, _FEWEST_EXACT):
        return NO_FINDING
    text = (
        f"The chain never goes {'above' if sign > 0 else 'below'} "
        f"{number(sign * end, 100 * width)}, although {near.sum():,} moves end just short of it, "
        f"and {percent(np.mean(exact > end))} of the target lies beyond."
    )
    cause = "The chain is truncated. Is a bound wrong, or does the proposal not cover the target?"
    # Half as dense, and entered half as readily: each arrival is beyond with a chance of 1 in 5.
    return Outcome(0.8 ** float(near.sum()), text, cause)


def _unfilled(x: NDArray[Any]) -> Outcome | None:
    """No move of a continuous chain ends on exactly 0, to stay far longer than ever before."""
    for chain in x:
        filled = len(np.trim_zeros(chain.any(axis=1), "b"))
        moves = np.flatnonzero((chain[1:filled] != chain[: max(filled - 1, 0)]).any(axis=1))
        # A chain that underflows to 0 passes through tiny values first.
        if len(moves) > _UNFILLED and np.abs(chain[filled - 1]).max() > 1e-30:
            left = len(chain) - filled
            if left > _UNFILLED * np.diff(moves).max():
                return Outcome(
                    0.0,
                    f"The last {left:,} of {len(chain):,} states are exactly 0.",
                    "The end of the array is never filled in. Are rejected steps not recorded?",
                )
    return None


def _corners(dim: int) -> list[Floats]:
    """Directions in which rounding may have moved a state."""
    alternating = np.resize([1.0, -1.0], dim)
    return [sign * v for v in (np.ones(dim), alternating) for sign in (1, -1)]
