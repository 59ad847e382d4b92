"""Trial calls that show whether a batch moves as its states would, each in a call of its own.

Code for one state may accept an array too, and then share one random number among its elements, or
take a norm or a length of the whole. These trials only choose the quicker way to call it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ...engine.seeding import Agreement, agreement
from ...stats.paired import symmetric_pvalue
from ...subjects.base import Code
from . import drivers
from .drivers import BATCH, Tried

_REPEATS = 32
# Code for one state may loop until all of a batch is accepted at once, which is never.
_SECONDS = 3.0
# The variance of a batch's total over that of independent elements. Chance puts it outside these
# for one statistic in 20,000; a correlation of 0.02 between elements makes it 6.
_USUAL_DISPERSION = (0.25, 2.4)
# Fewer rare events than this say nothing about their dispersion.
_FEWEST_EVENTS = 32
# Single calls from so many batches are compared with those, at this level.
_COMPARED, _LEVEL = 4, 1e-4
_ALONE = 32


class BatchTrials:
    """Repeated calls on one batch of `starts`. A kernel that refuses it passes no trial."""

    def __init__(self, subject: Code, starts: NDArray[Any]) -> None:
        self._subject, self._batch = subject, np.resize(starts, (BATCH, *starts.shape[1:]))
        self._starts = np.concatenate([self._batch] * _REPEATS)
        tried = self._try(self._starts)
        self._ends = None if tried is None else tried["ends"]

    def are_independent(self) -> bool:
        """Whether the elements of a batch move, and do so without regard to each other."""
        if self._ends is None:
            return False
        moves = (self._ends.astype(float) - self._starts).reshape(_REPEATS, BATCH, -1)
        if not np.isfinite(moves).all() or moves.any(axis=(0, 2)).mean() < 0.1:
            return False
        ends, sizes = moves[..., [0, -1]], np.abs(moves).sum(axis=2, keepdims=True)
        above = [values > np.median(values, axis=0) for values in (ends, np.abs(ends), sizes)]
        events = np.concatenate([ends != 0, sizes > 0, *above], axis=2)
        observed = events.sum(axis=1).var(axis=0, ddof=1)
        expected = events.var(axis=0, ddof=1).sum(axis=0)
        ratios = (observed / np.maximum(expected, 1e-9))[expected * _REPEATS >= _FEWEST_EVENTS]
        low, high = _USUAL_DISPERSION
        usual = len(ratios) > 0 and bool(np.all((low < ratios) & (ratios < high)))
        return usual and not self._heeds_the_others()

    def row_is_like_a_state(self) -> bool | None:
        """Whether a batch of one moves as one state does, given the same random numbers.

        None if that cannot be told, as for a kernel with a generator of its own.
        """
        few, subject = self._batch[:_ALONE], self._subject
        with subject.replaying(subject.position):
            singly = subject.run(drivers.walk, starts=few, steps=1, data=None)["paths"][:, 0]
        first, again = (self._replay(few, size=1) for _ in range(2))
        if first is None or again is None or not _agree(first["ends"], again["ends"]):
            return None
        return _agree(first["ends"], singly)

    def are_like_single_calls(self) -> bool:
        """Sign tests of the moves' sizes from the same starts, weighted by where those lie."""
        assert self._ends is not None
        starts = self._starts[: _COMPARED * BATCH]
        singly = self._subject.run(drivers.walk, starts=starts, steps=1, data=None)["paths"]
        x, *ends = (v.reshape(len(starts), -1) for v in (starts, singly, self._ends[: len(starts)]))
        sizes = [np.abs(end.astype(float) - x) for end in ends]
        one, many = (np.column_stack([s[:, [0, -1]], s.sum(1), (s > 0).sum(1)]) for s in sizes)
        signs = np.nan_to_num(np.sign(one - many), nan=1)
        ranks = 2 * stats.rankdata(x[:, [0, -1]], axis=0) / len(x) - 1
        weights = np.column_stack([np.ones(len(x)), ranks, 2 * np.abs(ranks) - 1])
        pvalues = symmetric_pvalue(signs.T @ weights, (signs**2).T @ weights**2)
        return bool(pvalues.min() * pvalues.size > _LEVEL)

    def _heeds_the_others(self) -> bool:
        """Whether half of a batch moves otherwise, on the same random numbers, beside other states.

        That shows nothing if those use up more numbers, as in a loop until each is accepted.
        """
        half, sizes = BATCH // 2, np.abs(self._batch).reshape(BATCH, -1).sum(axis=1)
        changed = self._batch.copy()
        changed[half:] = self._batch[np.argmax(sizes)]
        first, again, other = map(self._replay, (self._batch, self._batch, changed))
        if first is None or again is None or other is None:
            return True
        comparable = _agree(first["ends"], again["ends"]) and first["next"] == other["next"]
        return comparable and not _agree(first["ends"][:half], other["ends"][:half])

    def _replay(self, starts: NDArray[Any], size: int = BATCH) -> Tried | None:
        with self._subject.replaying(self._subject.position):
            return self._try(starts, size)

    def _try(self, starts: NDArray[Any], size: int = BATCH) -> Tried | None:
        seconds = min(_SECONDS, self._subject.seconds_left / 4)
        return self._subject.run(drivers.try_batches, starts=starts, seconds=seconds, size=size)


def _agree(a: NDArray[Any], b: NDArray[Any]) -> bool:
    return agreement(a.astype(float), b.astype(float)) != Agreement.NONE
