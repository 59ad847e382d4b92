"""Faults that show in a chain's single moves, whatever its histogram."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.faults import FITTED, FaultModel, best_fit, fits
from ....stats.batches import normal_deviate
from ....stats.counts import Floats
from ....targets.law import Law, Univariate
from ....words import number
from ..statistics import log_density, robust_units

DENSITY_AS_LOG = (
    "A density is probably used as a log-density, or the reverse. Accept when u < p(y) / p(x), "
    "which is log u < log p(y) - log p(x)."
)
REDRAWN = (
    "Too few states lie near the boundary. Is a proposal that falls outside redrawn until it fits? "
    "That makes it asymmetric, and needs a Hastings term. Count it as a rejected step instead."
)
NEVER_REJECTS = (
    "No state is ever repeated. If the method has an accept step, is it skipped, are rejected "
    "steps not recorded, or are the proposals recorded in place of the states?"
)
NOT_FINITE = (
    "The chain reaches NaN or infinity. Is a proposal accepted when its acceptance ratio is not a "
    "number, or do the steps grow without bound?"
)
OFF_SUPPORT = (
    "The chain leaves the target's support. Reject a proposal that falls outside, and make sure "
    "that the density is zero there."
)
DROPPED = (
    "Rejected steps are not recorded: no state is ever repeated, and the moves are those that "
    "Metropolis accepts. After a rejection, the current state must count again."
)
_CLIPPED = (
    "Moves pile up on the boundary at {}. Is a proposal that falls outside clipped? Count it as a "
    "rejected step instead."
)
_UNWRITTEN = (
    "Moves pile up on the value {}. Are rejected steps not recorded, so that their entries keep "
    "that value? After a rejection, the current state counts again."
)
_PAIRS = 2**15
_TRIES = 200
_GROUPS, _BATCHES = 8, 32
# Tolerance: means of the log-density agree within this share of its spread. The simulated one comes
# from a finite set of exact draws, whose error the batch means do not show.
_SAME_MEAN = 0.03
# Tolerance: the rate of short moves only approximates q(x|x), so it may leave this share of the
# misfit, and its power may lie anywhere in this range. From `_SQUARED` on it counts as 2.
_INACCURACY, _LEAST_POWER, _MOST_POWER, _SQUARED = 0.2, 0.6, 3, 1.55


class Moves:
    """Pairs of states, `before` and `after` a step. `stays` is the share that do not move."""

    def __init__(self, chains: NDArray[Any], law: Law) -> None:
        self.law, self.chains = law, chains.reshape(*chains.shape[:2], -1).astype(float, copy=False)
        same = (self.chains[:, 1:] == self.chains[:, :-1]).all(axis=2)
        self.stays = float(same.mean())
        self.late_stays = float(same[:, same.shape[1] // 2 :].mean())
        stride = -(-same.size // (4 * _PAIRS))
        self.before, self.after = (
            x[:, ::stride].reshape(-1, self.chains.shape[2])
            for x in (self.chains[:, :-1], self.chains[:, 1:])
        )
        self.moved = ~same[:, ::stride].ravel()

    @cached_property
    def atom(self) -> tuple[float, bool] | None:
        """A value at which moves end far more often than at any other, and if it is an extreme."""
        landings = self.after[self.moved]
        for column in landings.T if len(landings) > 50 and not self.law.discrete else ():
            values, counts = np.unique(column, return_counts=True)
            at = int(np.argmax(counts))
            if counts[at] >= max(10, len(column) / 2000, 5 * np.sort(counts)[-3:][0]):
                return values[at], at in (0, len(values) - 1)
        return None

    @property
    def clipped(self) -> bool:
        return self.atom is not None and self.atom[1]

    def logs(self, x: Floats) -> Floats:
        return log_density(self.law, x.reshape(-1, *self.law.shape))


def support_ends(law: Law, exact: Floats) -> tuple[Floats, Floats]:
    """The ends of each coordinate's support, declared or found; infinite where there is none."""
    if isinstance(law, Univariate) and np.isfinite(law.support).any() and law.labels is None:
        return np.array(law.support[:1]), np.array(law.support[1:])
    ends = []
    for sign in (-1, 1):
        outermost = exact[np.argmax(sign * exact, axis=0)]
        closed = np.zeros(exact.shape[1], bool)
        if law.has_density and law.labels is None:
            beyond = np.diag(sign * np.where(law.discrete, 1, robust_units(exact)[1] / 4))
            closed = log_density(law, (outermost + beyond).reshape(-1, *law.shape)) == -np.inf
        ends.append(np.where(closed, np.diag(outermost), sign * np.inf))
    return ends[0], ends[1]


def never_rejects_at_boundary(moves: Moves, exact: NDArray[Any]) -> bool:
    """At a boundary half a symmetric proposal falls outside, so at most half the steps move."""
    low, high = support_ends(moves.law, exact.reshape(len(exact), -1).astype(float))
    if not moves.moved.any():
        return False
    step = np.abs(moves.after - moves.before)[moves.moved].mean(axis=0)
    near = (np.minimum(moves.before - low, high - moves.before) < step / 10).any(axis=1)
    return bool(near.sum() >= 100 and moves.moved[near].mean() > 0.6)


def plain_cause(moves: Moves, exact: NDArray[Any]) -> str:
    """States that are impossible, that pile up on a boundary, or that never settle."""
    law, x = moves.law, exact.reshape(len(exact), -1).astype(float)
    if not np.isfinite(moves.chains).all():
        return NOT_FINITE
    late = moves.chains[:, moves.chains.shape[1] // 2 :].reshape(-1, x.shape[1])
    late = late[:: -(-len(late) // _PAIRS)]
    low, high = support_ends(law, x)
    declared = isinstance(law, Univariate) and np.isfinite(law.support).any()
    margin = robust_units(x)[1] * (1e-5 if declared else 0.25)
    outside = ((late < low - margin) | (late > high + margin)).any()
    far = ((late < x.min(axis=0)) | (late > x.max(axis=0))).any(axis=1).mean()
    if outside:
        return OFF_SUPPORT
    if moves.atom is not None:
        return (_CLIPPED if moves.clipped else _UNWRITTEN).format(number(moves.atom[0]))
    landings = moves.after[moves.moved]
    if law.has_density and len(landings) > 50:
        gains = moves.logs(landings) - moves.logs(moves.before[moves.moved])
        if np.all(gains >= 0) and np.any(gains > 0):
            return (
                "Only moves to a higher density are accepted, so the chain climbs to a mode. Is a "
                "uniform compared with the log of the ratio, or left out of the comparison?"
            )
    if far < 0.5:
        return ""
    if np.isfinite(low).all() and (late < x.min(axis=0)).any(axis=1).mean() > 0.5:
        return (
            "The chain collapses onto the lower end of the support. With a multiplicative proposal "
            "or steps in log x, the Hastings term y/x is missing or upside down."
        )
    return _wandering(moves, late, x)


def _wandering(moves: Moves, late: Floats, exact: Floats) -> str:
    steps = np.abs(moves.after - moves.before)[moves.moved]
    gone = np.abs(late - np.median(exact, axis=0)).max()
    if not len(steps) or np.ptp(late, axis=0).max() < 15 * np.median(steps.max(axis=1)):
        return ""  # It has settled, only in the wrong place.
    found = f"The chain wanders off, as far as {number(gone)} from the target's centre"
    if not moves.stays:
        return (
            f"{found}, and rejects nothing. Is the accept step missing or always true, or is the "
            f"state changed in place before it? {DENSITY_AS_LOG}"
        )
    if moves.late_stays > 0.1:
        return f"{found}. Is the acceptance ratio upside down, or the sign of the energy wrong?"
    return f"{found}, accepting nearly every move. {DENSITY_AS_LOG}"


def rejections_dropped(moves: Moves, exact: NDArray[Any], rng: np.random.Generator) -> bool:
    """Whether the moves are just those that Metropolis accepts.

    Among those, a move by d starts at x with a density in proportion to min(p(x), p(x + d)),
    whatever the symmetric proposal. That is simulated for each observed d, and compared.
    """
    law = moves.law
    if moves.stays or not law.has_density:
        return False
    if law.discrete:
        return True
    x, logs = exact.reshape(len(exact), -1), log_density(law, exact)
    before, after = moves.before[-_PAIRS:], moves.after[-_PAIRS:]
    shifts, simulated = after - before, np.full(len(before), np.nan)
    for _ in range(_TRIES):
        open_ = np.flatnonzero(np.isnan(simulated))
        if len(open_) < len(before) / 100:
            break
        picked = rng.integers(len(x), size=len(open_))
        there = moves.logs(x[picked] + shifts[open_])
        taken = np.log(rng.random(len(open_))) < there - logs[picked]
        simulated[open_[taken]] = (logs[picked] + there)[taken] / 2
    gaps = (moves.logs(before) + moves.logs(after)) / 2 - simulated
    done = np.isfinite(gaps)
    if done.mean() < 0.9 or done.sum() < 4 * _BATCHES:
        return False
    sizes = np.abs(shifts / robust_units(x)[1]).sum(axis=1)
    deviance = 0.0
    for group in (sizes < np.median(sizes), sizes >= np.median(sizes)):
        means = np.array([part.mean() for part in np.array_split(gaps[done & group], _BATCHES)])
        if abs(means.mean()) > _SAME_MEAN * logs.std():
            t = _BATCHES**0.5 * means.mean() / means.std(ddof=1)
            deviance += normal_deviate(t, _BATCHES - 1) ** 2
    return fits(deviance, 2)


def uncorrected_proposal(moves: Moves, exact: NDArray[Any]) -> FaultModel | None:
    """Whether the chain's excess follows the proposal's own density, for single numbers.

    A very short move is always accepted, so the rate of those from x measures q(x|x). Without
    the Hastings term a chain's density is the target's times that rate, and with the term upside
    down, times its square. For a symmetric random walk the rate is the same everywhere.
    """
    if moves.law.shape or moves.law.discrete or not moves.stays or moves.moved.sum() < 1000:
        return None
    x, sizes = moves.before[:, 0], np.abs(moves.after - moves.before)[:, 0]
    edges = np.quantile(x, np.linspace(0.02, 0.98, _GROUPS + 1))
    short = moves.moved & (sizes < np.quantile(sizes[moves.moved], 0.12))
    observed, expected, shorts = (np.histogram(v, edges)[0] for v in (x, exact, x[short]))
    if min(expected.min(), shorts.min()) < 10:
        return None
    rate, excess = (v - v.mean() for v in (np.log(shorts / observed), np.log(observed / expected)))
    power = excess.std() / np.sqrt(rate.var() - np.mean(1 / shorts))
    if not _LEAST_POWER < power < _MOST_POWER:
        return None
    text = (
        f"The Hastings term is probably {'missing' if power < _SQUARED else 'upside down'}: the "
        "proposal is not symmetric, and the chain has an excess where the proposal is dense. "
        "Accept y with the chance min(1, p(y) q(x|y) / (p(x) q(y|x)))."
    )
    weights = 1 / (power**2 / shorts + 1 / expected)
    model = FaultModel(
        "hastings", text, weights @ (excess - power * rate) ** 2, FITTED, _INACCURACY
    )
    return best_fit([model], weights @ excess**2, _GROUPS - 2)
