"""Chains that are too slow, too short, stuck or too coarsely rounded to show a fault.

Null: none; a slow chain is still a right one, so this check passes or is inconclusive.

Statistic: the effective sample size of the slowest statistic, and the target's mass in the places
that the chains seldom visit.

Validity: it has no p-value, and only withholds a pass. Both figures are estimates.

Source: Geyer (1992); Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....words import amount, counted, percent
from ..evidence import Chains
from ..mixing import MIN_TIMES, Mixing, moved, two_digits
from .stein import variance_error

# A pass needs the effective draws that Vehtari and others ask for. Of many coordinates, the worst
# estimate is about half of the worst true value.
MIN_EFFECTIVE, MIN_EFFECTIVE_OF_MANY, _MANY = 400, 200, 8
# Tolerance: a pass by Stein's identity alone needs each variance to this relative standard error.
_STEIN_ERROR = 0.25
# A chain that has made this many moves, within a range of ten of its longest, has filled its mode.
_SETTLED_MOVES = 200


def test(chains: Chains, look: Look) -> Outcome | None:
    if look.failed:
        return None
    if chains.mixing is None:
        steps = counted(chains.values.shape[1], "step")
        reason = f"Too few states: {steps} are too short a chain to judge."
    elif not (reason := next(filter(None, _reasons(chains, chains.mixing, look)), "")):
        effective = amount(chains.mixing.effective)
        message = f"The slowest statistic is worth {effective} independent draws."
        return Outcome.decided(True, message, basis="asymptotic")
    return Outcome.undecided(reason, basis="asymptotic")


def _reasons(chains: Chains, mixing: Mixing, look: Look) -> Iterator[str]:
    """What stands in the way of a pass, the gravest first."""
    late = chains.values[:, chains.values.shape[1] // 2 :]
    if not moved(late).any():
        yield (
            "The chain never moves in its second half, so nothing is shown. Can a proposal be "
            "accepted at all? Is the density zero where it starts, or the step far too long?"
        )
    if math.isinf(mixing.time):
        yield (
            f"A chain never moves {mixing.slowest} in its second half. Is that coordinate ever "
            "updated, or is the chain stuck?"
        )
    needed = MIN_EFFECTIVE if late[0, 0].size <= _MANY else MIN_EFFECTIVE_OF_MANY
    if mixing.effective < needed or not mixing.testable:
        yield _in_different_modes(late) or _slow(chains.values, mixing, needed)
    if chains.too_coarse:
        yield (
            f"{chains.too_coarse}, which is too coarse to tell this target from others. Were they "
            "saved with too few digits, or are all steps of one size?"
        )
    if chains.comparison is not None:
        yield chains.comparison.missed()
        # Two samples of the size needed have half that size together.
        if chains.comparison.effective < needed / 2:
            yield "The trusted sample is too small: a pass needs 500 draws."
    elif not variance_error(look) < _STEIN_ERROR:
        yield (
            "There are no exact draws of this target, and Stein's identity has too little power "
            "on this chain. Give a sampler, or a longer chain."
        )


def _slow(chains: NDArray[Any], mixing: Mixing, needed: int) -> str:
    count, length = chains.shape[:2]
    short = max(needed / mixing.effective, MIN_TIMES * mixing.time / mixing.length)
    # A chain that is not several autocorrelation times long shows only a lower bound on that.
    bound = "at least" if mixing.length < MIN_TIMES * mixing.time else "about"
    return (
        f"The chain is too slow, or too short, to judge. Its autocorrelation time for "
        f"{mixing.slowest} is {bound} {two_digits(mixing.time * mixing.stride)}, so "
        f"{counted(count, 'chain')} of {length:,} states {'is' if count == 1 else 'are'} worth "
        f"{amount(mixing.effective)} independent draws, and a pass needs {needed}. That would take "
        f"{bound} {two_digits(1.5 * short * length)} steps in each chain. The acceptance rate is "
        f"{percent(moved(chains).mean())}."
    )


def _in_different_modes(late: NDArray[Any]) -> str:
    """Two chains that share no value of a coordinate, although each has gone to and fro."""
    x = late.reshape(*late.shape[:2], -1)
    low, high = x.min(axis=1).astype(float), x.max(axis=1).astype(float)
    longest = np.abs(np.diff(x[:, -4096:].astype(float), axis=1)).max(axis=1)
    apart = (low.max(axis=0) > high.min(axis=0)) & (high - low <= 10 * longest).all(axis=0)
    if not apart.any() or moved(late).sum(axis=1).min() < _SETTLED_MOVES:
        return ""
    return (
        "The chains disagree: each stays stuck in its own mode, so the weights of the modes are "
        "untested. Use longer jumps, or tempering."
    )
