"""States that are not finite, a chain that leaves the target's support, or an unfilled array.

Null: the chain is a Markov chain that keeps the target. It may start outside the support.

Statistic: after the first tenth, any state that is not finite, or that has density zero although an
earlier one did not; or a long run of exact zeros at the end.

Validity: a correct chain never leaves the support, so one such state is proof. Rounding is allowed
for. The zeros count only for a continuous target, where no move ends on exactly 0.

Source: none; it is a direct comparison.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.counts import Floats
from ....words import number, percent
from ..evidence import Chains
from ..faults.moves import NOT_FINITE, OFF_SUPPORT
from ..statistics import logs_at

_STATES = 2**14
# Tolerance: zeros are unfilled entries after so many moves, if they last so many times as long as
# the chain's longest stay.
_UNFILLED = 16


def test(chains: Chains, look: Look) -> Outcome:
    law, stray, roundings = chains.law, chains.stray, chains.roundings
    x = chains.values.reshape(*chains.values.shape[:2], -1)
    late = x[:, x.shape[1] // 10 :]
    if stray and (late < 0).any():
        return Outcome(0.0, f"The chain holds {stray}, which is no state of the target.")
    broken = ~np.isfinite(late).all(axis=2)
    if broken.any():
        text = f"{broken.sum():,} of {broken.size:,} states are NaN or infinite."
        return Outcome(0.0, text, NOT_FINITE)
    if not law.discrete and (unfilled := _unfilled(x)):
        return unfilled
    if not law.has_density:
        return NO_FINDING
    # The extremes are always looked at, since that is where a support ends.
    steps = np.arange(0, late.shape[1], -(-late[..., 0].size // _STATES))
    steps = np.union1d(steps, [late.argmin(axis=1)[:, :8], late.argmax(axis=1)[:, :8]])
    states = late[:, steps].astype(float)
    tolerance = np.stack([r.max_error(states[..., i]) for i, r in enumerate(roundings)], axis=-1)
    outside = logs_at(law, states) == -np.inf
    for corner in () if law.discrete or not outside.any() else _corners(x.shape[2]):
        outside[outside] = logs_at(law, (states + corner * tolerance)[outside]) == -np.inf
    outside &= np.logical_or.accumulate(~outside, axis=1)
    if not outside.any():
        return NO_FINDING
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


def _corners(dim: int) -> list[Floats]:
    """Directions in which rounding may have moved a state."""
    alternating = np.resize([1.0, -1.0], dim)
    return [sign * v for v in (np.ones(dim), alternating) for sign in (1, -1)]
