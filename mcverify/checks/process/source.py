"""Where paths come from: many calls, one call that cannot be repeated, or saved paths."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...engine.experiment import Saved, Source
from ...engine.schedule import Schedule, totals_up_to
from ...options import Options
from .calls import SHORTEST_PATH, Calls
from .paths import Paths

DEFAULT_STEPS = 2**20
# An end point takes a call of its own, and ten steps on average.
DEFAULT_ENDS = 2**16
# Tolerance: with fewer, even a chance that is 0.15 off could pass.
MIN_DRAWS = 500
_TOTALS = (2**10, 2**12, 2**14, 2**16, 2**18)
# Limits on memory: the numbers that are held at once, and those in one reply of the subject.
_MAX_NUMBERS, _NUMBERS_A_RUN = 2**23, 2**19


def open_code(calls: Calls, options: Options) -> tuple[Source[Paths], Schedule]:
    """The source of a subject's paths, and the stages in which to take them."""
    most = _MAX_NUMBERS // calls.dim
    budget = options.budget(min(DEFAULT_ENDS if calls.ends else DEFAULT_STEPS, most))
    if not calls.repeats:
        # Stages smaller than one call would throw most of it away.
        least = calls.per_call if calls.adjustable else calls.draws_per_call
        totals = totals_up_to(budget, [total for total in _TOTALS if total >= least] or [least])
        return _ManyCalls(calls), Schedule.sequential(totals, MIN_DRAWS)
    source, budget = _OneCall(calls), min(budget, most)
    if source.exhausted:
        return source, Schedule.single(budget, MIN_DRAWS)
    return source, Schedule.sequential(totals_up_to(budget, _TOTALS), MIN_DRAWS)


def open_saved(paths: Paths, options: Options) -> tuple[Source[Paths], Schedule]:
    """The same for saved paths, which get one look."""
    paths = paths.head(options.draws or paths.draws)
    return Saved(paths, paths.draws), Schedule.single(paths.draws, MIN_DRAWS)


class _ManyCalls(Source[Paths]):
    """Paths of several lengths, from as many calls as it takes."""

    def __init__(self, calls: Calls) -> None:
        self.subject, self.seeding, self.pace = calls.subject, calls.seeding, calls.pace
        self._calls = calls

    def draw(self, count: int) -> Iterable[Paths]:
        # A stage that the timeout cuts off must leave no trace, unless it is too big to hold.
        batches = self._batches(count)
        return list(batches) if count * self._calls.dim <= _MAX_NUMBERS else batches

    def _batches(self, draws: int) -> Iterator[Paths]:
        calls = self._calls
        most = max(_NUMBERS_A_RUN // calls.dim, 0 if calls.adjustable else calls.draws_per_call)
        plan = calls.plan()
        bounds = np.rint(np.cumsum([share for _, share in plan]) * draws).astype(int)
        for (n, _), count in zip(plan, np.diff(bounds, prepend=0).tolist(), strict=True):
            if calls.adjustable and not calls.ends:
                longest = max(SHORTEST_PATH, min(count, most) // calls.per_call + 1)
                n = min(n, longest + (n - longest) % 2)
            for done in range(0, count, most):
                yield calls.many(n, min(most, count - done))


class _OneCall(Source[Paths]):
    """Calls that repeat each other cannot be joined, so each stage is one new and longer call."""

    def __init__(self, calls: Calls) -> None:
        self.subject, self.seeding, self._calls = calls.subject, calls.seeding, calls
        self.exhausted = calls.ends or not calls.adjustable
        self.pace = None if self.exhausted else calls.pace
        self._asked = self._given = 0

    def draw(self, count: int) -> Iterable[Paths]:
        calls = self._calls
        if calls.one_end_point:
            return [calls.once(n) for n, _ in calls.plan()]
        self._asked += count
        n = calls.usual_steps if self.exhausted else -(-self._asked // calls.per_call) + 1
        paths = calls.once(n).head(self._asked)
        self.exhausted, self._given = self.exhausted or paths.stopped, paths.draws
        return [replace(paths, replaces=True)]

    def used(self, planned: int) -> int:
        return self._given
