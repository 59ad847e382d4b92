"""How a kernel is stepped: one state a call, or a batch if trial calls show that to be safe.

Code for one state may accept an array too, and then share one random number among its elements.
Each element is still a right chain, but the tests need them independent. One state a call is
always valid, so it is used whenever the trial calls leave a doubt.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.seeding import Output, Seeding
from ...engine.timing import trial_calls
from ...errors import InputError, SubjectError, SubjectTimeoutError
from ...subjects.base import Code
from ...targets.law import Law
from ..mcmc.drivers import Densities
from ..mcmc.mixing import moved
from ..mcmc.seeding import probe_with_state
from . import drivers

_TRIAL_STARTS = 16
_REPEATS = 32
# Code for one state may loop until all of a batch is accepted at once, which is never.
_BATCH_SECONDS = 3.0
# The variance of a batch's total over that of independent elements. Chance puts it outside these
# for one statistic in 20,000; a correlation of 0.02 between elements makes it 6.
_USUAL_DISPERSION = (0.25, 2.4)
# Fewer rare events than this say nothing about their dispersion.
_FEWEST_EVENTS = 32
# Two shares of moves from 1,024 steps each differ by more than this only if the kernels differ.
_SAME_RATE = 0.12
_NUMBERS_A_CALL = 2**19
# The chains and steps that probe the seeding. After 120 or 840 calls, a counter with a short period
# is back where it began.
_SEED_CHAINS, _SEED_STEPS = (30, 210), 4


class Stepper:
    """A kernel that is ready to be walked. `states` is the setting of that name."""

    def __init__(
        self,
        subject: Code,
        law: Law,
        densities: Densities,
        starts: NDArray[Any],
        data: Sequence[Any] | None,
        states: str | None,
    ) -> None:
        needed = {"x"} if data is None else {"x", "data"}
        if not needed <= subject.roles and (data is not None or "data" not in subject.roles):
            raise InputError(
                f"A kernel takes {' and '.join(sorted(needed, reverse=True))}, and {subject.call} "
                'does not. Spell the call out, as in --call "step(x, 0.5)", or with a lambda in '
                "Python. For code that returns a whole chain, use the chain checks."
            )
        self.subject, self.stray = subject, ""
        subject.call = subject.run(
            drivers.prepare,
            shape=law.shape,
            labels=law.labels,
            densities=densities,
            bayes=bool(data),
        )
        can_batch = data is None and law.labels is None
        if states == "batch" and not can_batch:
            raise InputError("Labels, and states with data of their own, go one at a time.")
        self.batched = states == "batch"
        if not self.batched:
            self._choose(starts[: drivers.BATCH], data, can_batch and states is None)
        if self.batched:
            subject.call += f", on batches of {drivers.BATCH} states"
        few, before = slice(drivers.BATCH if self.batched else _TRIAL_STARTS), subject.seconds
        steps = len(self.walk(starts[few], 1, data and data[few]))
        self.pace = (subject.seconds - before) / steps
        with subject.aside("seeding"):
            trials = [partial(self._trial, starts[:n], data and data[:n]) for n in _SEED_CHAINS]
            self._seeding = probe_with_state(subject, trials)
        self.is_deterministic = self._seeding.fixed

    def seeding(self, *, is_wrong: bool) -> Seeding:
        """A correct kernel may be deterministic, or nearly: a flip that is always accepted is.

        So equal moves under different seeds show a fixed seed only in one that `is_wrong` anyway.
        Its calls are never copies, as their starts differ, so it earns no warning of that.
        """
        fixed = self.is_deterministic and is_wrong and self._seeding.takes == "seed"
        return replace(self._seeding, fixed=fixed)

    def walk(
        self, starts: NDArray[Any], steps: int, data: Sequence[Any] | None = None
    ) -> NDArray[Any]:
        """The states after each step, shape ``(starts, steps, *shape)``."""
        parts = []
        size = max(1, _NUMBERS_A_CALL // max(1, steps * starts[:1].size))
        for first in range(0, len(starts), size):
            block, own = starts[first : first + size], data and data[first : first + size]
            if self.batched:
                reply = self.subject.run(drivers.walk_batches, starts=block, steps=steps)
            else:
                reply = self.subject.run(drivers.walk, starts=block, steps=steps, data=own)
            parts.append(reply["paths"])
            self.stray = reply["stray"]
        return np.concatenate(parts)

    def _trial(self, starts: NDArray[Any], data: Sequence[Any] | None) -> Output:
        """If the kernel is random, each move is taken to recur with a chance of at most 1/e."""
        with trial_calls(self.subject, self.pace * len(starts) * _SEED_STEPS):
            paths = self.walk(starts, _SEED_STEPS, data)
        return Output(paths, moved(np.concatenate([starts[:, None], paths], axis=1)).sum())

    def _choose(self, starts: NDArray[Any], data: Sequence[Any] | None, may_batch: bool) -> None:
        refusal, singly = None, None
        try:
            few = slice(_TRIAL_STARTS)
            may_batch &= self.subject.run(
                drivers.try_singly, starts=starts[few], data=data and data[few]
            )
        except SubjectTimeoutError:
            raise
        except SubjectError as error:
            refusal = error
        moves = self._batch_moves(starts) if may_batch else None
        if moves is not None and _independent(moves):
            if refusal is None:
                several = np.concatenate([starts] * 4)
                singly = (self.walk(several, 1)[:, 0] - several).reshape(-1, moves.shape[2])
            self.batched = singly is None or _same_kernel(moves, singly)
        if refusal is not None and not self.batched:
            raise refusal

    def _batch_moves(self, starts: NDArray[Any]) -> NDArray[Any] | None:
        """Displacements in repeated calls on one batch, shape ``(calls, states, coordinates)``."""
        batch = np.resize(starts, (drivers.BATCH, *starts.shape[1:]))
        repeated = np.concatenate([batch] * _REPEATS)
        seconds = min(_BATCH_SECONDS, self.subject.seconds_left / 4)
        ends = self.subject.run(drivers.try_batches, starts=repeated, seconds=seconds)
        if ends is None:
            return None
        return (ends.astype(float) - repeated).reshape(_REPEATS, drivers.BATCH, -1)


def _independent(moves: NDArray[Any]) -> bool:
    """Whether the elements of a batch move, and do so without regard to each other."""
    if not np.isfinite(moves).all() or moves.any(axis=(0, 2)).mean() < 0.1:
        return False
    ends, sizes = moves[..., [0, -1]], np.abs(moves).sum(axis=2, keepdims=True)
    above = [values > np.median(values, axis=0) for values in (ends, np.abs(ends), sizes)]
    events = np.concatenate([ends != 0, sizes > 0, *above], axis=2)
    observed = events.sum(axis=1).var(axis=0, ddof=1)
    expected = events.var(axis=0, ddof=1).sum(axis=0)
    ratios = (observed / np.maximum(expected, 1e-9))[expected * _REPEATS >= _FEWEST_EVENTS]
    low, high = _USUAL_DISPERSION
    return len(ratios) > 0 and bool(np.all((low < ratios) & (ratios < high)))


def _same_kernel(moves: NDArray[Any], singly: NDArray[Any]) -> bool:
    """Whether the batch is not being taken for one state with many coordinates.

    A kernel for batches of vectors may in turn take one vector for a batch, and move it at a wrong
    rate. So for vectors only the freedom of the moves is compared.
    """
    together = moves.reshape(-1, moves.shape[2])[: len(singly)]
    if moves.shape[2] == 1:
        return bool(abs(np.mean(together != 0) - np.mean(singly != 0)) < _SAME_RATE)
    ranks = [np.linalg.matrix_rank(np.nan_to_num(m), rtol=1e-9) for m in (together, singly)]
    return bool(ranks[0] >= ranks[1])
