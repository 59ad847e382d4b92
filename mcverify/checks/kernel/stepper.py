"""How a kernel is stepped: one state a call, or a batch if trial calls show that to be safe.

One state a call is always valid. That batches are as good is a guess, so some chains still go one
state a call, and a failure is confirmed on such chains alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...assumptions import Assumption
from ...engine.seeding import Output, Seeding
from ...engine.timing import trial_calls
from ...errors import InputError, SubjectError, SubjectTimeoutError
from ...subjects.base import Code
from ...targets.law import Law
from ..mcmc.drivers import Densities
from ..mcmc.mixing import moved
from ..mcmc.seeding import before_first_call, probe_with_state
from . import drivers
from .batching import BatchTrials

_TRIAL_STARTS = 16
# Beside batches that were not declared, one chain in so many goes one state a call.
_SINGLY = 64
_NUMBERS_A_CALL = 2**19
# The chains and steps that probe the seeding. After 120 or 840 calls, a counter with a short period
# is back where it began.
_SEED_CHAINS, _SEED_STEPS = (30, 210), 4

INDEPENDENT = Assumption(
    "the states of a batch move independently, each as it would alone",
    'Say how the kernel is to be called, with states="batch" or states="one".',
)
ONE_VECTOR = Assumption(
    "the kernel is meant for one vector a call, and not only for a batch with a state in each row",
    INDEPENDENT.remedy,
)


class Stepper:
    """A kernel that is ready to be walked. `states` is the setting of that name.

    `guess` is what the present way of calling it rests on.
    """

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
        before_first_call(subject)
        self._call, self._starts, self._data = subject.call, starts[: drivers.BATCH], data
        self.batched = self.takes_batches = states == "batch"
        self.guess: Assumption | None = None
        self._takes_one = self._may_mean_rows = False
        if not self.batched:
            self._choose(may_batch=can_batch and states is None)
        self._time()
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

    def drop_guess(self) -> bool:
        """Go on to the way of calling that does without the `guess`, if there is one."""
        if self.guess == ONE_VECTOR:
            self.guess = None
            return self.subject.run(drivers.use_rows, starts=self._starts[:_TRIAL_STARTS])
        if self._takes_one:
            self.batched, self.guess = False, ONE_VECTOR if self._may_mean_rows else None
            self._time()
        return self._takes_one

    def walk(
        self, starts: NDArray[Any], steps: int, data: Sequence[Any] | None = None
    ) -> NDArray[Any]:
        """The states after each step, shape ``(starts, steps, *shape)``."""
        singly = len(starts) // _SINGLY * self._takes_one if self.batched else len(starts)
        parts = [
            *self._walked(starts[:singly], steps, data, batched=False),
            *self._walked(starts[singly:], steps, None, batched=True),
        ]
        return np.concatenate(parts)

    def walk_quickly(self, starts: NDArray[Any], steps: int) -> NDArray[Any]:
        """`walk` in batches wherever trial calls allowed them, for what decides no verdict."""
        return np.concatenate(list(self._walked(starts, steps, None, batched=self.takes_batches)))

    def _walked(
        self, starts: NDArray[Any], steps: int, data: Sequence[Any] | None, *, batched: bool
    ) -> Iterator[NDArray[Any]]:
        size = max(1, _NUMBERS_A_CALL // max(1, steps * starts[:1].size))
        for first in range(0, len(starts), size):
            block, own = starts[first : first + size], data and data[first : first + size]
            if batched:
                reply = self.subject.run(drivers.walk_batches, starts=block, steps=steps)
            else:
                reply = self.subject.run(drivers.walk, starts=block, steps=steps, data=own)
            self.stray = reply["stray"]
            yield reply["paths"]

    def _time(self) -> None:
        subject, data = self.subject, self._data
        subject.call = self._call + f", on batches of {drivers.BATCH} states" * self.batched
        few, before = slice(drivers.BATCH if self.batched else _TRIAL_STARTS), subject.seconds
        steps = len(self.walk(self._starts[few], 1, data and data[few]))
        self.pace = (subject.seconds - before) / steps

    def _trial(self, starts: NDArray[Any], data: Sequence[Any] | None) -> Output:
        """If the kernel is random, each move is taken to recur with a chance of at most 1/e."""
        with trial_calls(self.subject, self.pace * len(starts) * _SEED_STEPS):
            paths = self.walk(starts, _SEED_STEPS, data)
        return Output(paths, moved(np.concatenate([starts[:, None], paths], axis=1)).sum())

    def _choose(self, *, may_batch: bool) -> None:
        refusal, few = None, slice(_TRIAL_STARTS)
        try:
            may_batch &= self.subject.run(
                drivers.try_singly, starts=self._starts[few], data=self._data and self._data[few]
            )
        except SubjectTimeoutError:
            raise
        except SubjectError as error:
            refusal = error
        self._takes_one = refusal is None
        if may_batch and (trials := BatchTrials(self.subject, self._starts)).are_independent():
            alike = refusal is not None or trials.row_is_like_a_state()
            # Code for rows may take one vector for as many states, and move it wrongly.
            self._may_mean_rows = self._starts.ndim > 1 and not alike
            self.batched = self.takes_batches = refusal is not None or (
                alike is not False and trials.are_like_single_calls()
            )
            self.guess = (
                INDEPENDENT if self.batched else ONE_VECTOR if self._may_mean_rows else None
            )
        if refusal is not None and not self.batched:
            raise refusal
