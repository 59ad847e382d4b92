"""States that are not finite, a chain that leaves the target's support, or an unfilled array.

Null: the chain is a Markov chain that keeps the target. It may start outside the support.

Statistic: after the first tenth, any state that is not finite, or that has density zero although an
earlier one did not; or a long run of exact zeros at the end.

Validity: a correct chain never leaves the support, so one such state is proof. Rounding is allowed
for. The zeros convict only if the target is known to have no mass that rounds to 0, so that no move
ends there. They are ignored if it is seen to have some, as a spike and slab has.

Source: none; it is a direct comparison.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....assumptions import Assumption
from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.counts import Floats
from ....targets.law import Univariate
from ....words import number, percent
from ..evidence import Chains
from ..faults.moves import NOT_FINITE, OFF_SUPPORT
from ..precision import rounded
from ..statistics import logs_at

_STATES = 2**14
# Tolerance: zeros are unfilled entries after so many moves, if they last so many times as long as
# the chain's longest stay.
_UNFILLED = 16
_NO_ATOM = Assumption(
    "the target has no mass that is, or rounds to, exactly 0",
    "Give it as a distribution or a Density, and the states with all their digits.",
)


def test(chains: Chains, look: Look) -> Outcome:
    law, stray = chains.law, chains.stray
    x = chains.values.reshape(*chains.values.shape[:2], -1)
    late = x[:, x.shape[1] // 10 :]
    if stray and (late < 0).any():
        return Outcome(0.0, f"The chain holds {stray}, which is no state of the target.")
    broken = ~np.isfinite(late).all(axis=2)
    if broken.any():
        text = f"{broken.sum():,} of {broken.size:,} states are NaN or infinite."
        return Outcome(0.0, text, NOT_FINITE)
    unfilled = None if law.discrete else _unfilled(x)
    zeros = (
        NO_FINDING
        if unfilled is None
        else _unless_an_atom(unfilled, chains, look.shares["support"])
    )
    if not law.has_density or (zeros is not NO_FINDING and not zeros.unless):
        return zeros
    # The extremes are always looked at, since that is where a support ends.
    steps = np.arange(0, late.shape[1], -(-late[..., 0].size // _STATES))
    steps = np.union1d(steps, [late.argmin(axis=1)[:, :8], late.argmax(axis=1)[:, :8]])
    states = late[:, steps].astype(float)
    tolerance = np.stack([r.max_error(states[..., i]) for i, r in enumerate(chains.roundings)], -1)
    outside = logs_at(law, states) == -np.inf
    for corner in () if law.discrete or not outside.any() else _corners(states):
        outside[outside] = logs_at(law, (states + corner * tolerance)[outside]) == -np.inf
    outside &= np.logical_or.accumulate(~outside, axis=1)
    if not outside.any():
        return zeros
    example = ", ".join(map(number, states[outside][0][:8]))
    text = (
        f"The chain goes where the target's density is zero, such as to "
        f"{f'({example})' if law.shape else example}, for "
        f"{percent(outside.mean())} of its time."
    )
    return Outcome(0.0, text, OFF_SUPPORT)


def _unfilled(x: NDArray[Any]) -> Outcome | None:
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


def _unless_an_atom(unfilled: Outcome, chains: Chains, alpha: float) -> Outcome:
    """A right chain may stay for long where the target has an atom."""
    law, pilot, roundings = chains.law, chains.pilot, chains.roundings
    if (
        pilot is not None
        and not rounded(pilot, roundings).reshape(len(pilot), -1).any(axis=1).all()
    ):
        return NO_FINDING
    continuous = law.has_density and all(r.form in ("double", "single") for r in roundings)
    if isinstance(law, Univariate):
        near = roundings[0].at_scale(0).max_error(np.zeros(1))
        mass = float((law.cdf(near) - law.cdf(-near))[0])
        # By the union bound, some state rounds to 0 with at most this chance.
        if mass * chains.values.size < alpha:
            return replace(unfilled, pvalue=max(0.0, mass) * chains.values.size)
        continuous = False
    return unfilled if continuous else replace(unfilled, unless=_NO_ATOM)


def _corners(states: Floats) -> list[Floats]:
    """Directions in which rounding may have moved a state. The first is back toward the centre."""
    dim = states.shape[2]
    inward = np.sign(states.mean(axis=(0, 1)) - states)
    others = (np.ones(dim), np.resize([1.0, -1.0], dim))
    return [inward, *(sign * v for v in others for sign in (1, -1))]
