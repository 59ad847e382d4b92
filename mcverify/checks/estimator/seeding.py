"""How an estimator treats its seed. The calls that show it are not counted as draws."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engine.seeding import NO_LUCK, Agreement, Output, Seeding, comes_in_runs, probe
from ...engine.timing import trial_calls
from ...errors import SubjectError
from ...stats.counts import Floats
from ...subjects.base import Code
from .calls import Estimator, call
from .ladder import Rung

_FIRST_CALLS = 4
# A probe makes its calls up to this many times.
_REPEATS = 4
# Discrete results may agree by luck. So calls are replayed again once they vary enough for that to
# have a chance of 1e-3, which a rare event may never get beyond, and once more at 1e-15.
_SURPRISALS = (math.log(1e3), NO_LUCK)
# So many calls are replayed at two sizes. If most differ from each other, none agree by luck.
_CALLS_AT_TWO_SIZES = 8


class SeedWatch:
    """`seeding` is what is known so far. The first of `estimators` is the one that is replayed."""

    def __init__(self, subject: Code, estimators: Sequence[Estimator], pace: float) -> None:
        self._subject, self._estimators = subject, estimators
        n = estimators[0].usable_sizes[0]
        with trial_calls(subject, pace * n * _FIRST_CALLS * _REPEATS):
            self.seeding = self._probe(n, _FIRST_CALLS)
        self._surprisals = list(_SURPRISALS)

    def update(self) -> Seeding:
        """After a pass. Only a subject that takes `seed` can fail, so only it is examined again."""
        if self.seeding.takes != "seed" or self.seeding.replay == Agreement.NONE:
            return self.seeding
        if self._surprisals and (trial := _trial(self._estimators[0], self._surprisals[0])):
            self.seeding = self._probe(*trial)
            del self._surprisals[0]
        fixed = 2 * sum(map(_has_fixed_seed, self._estimators)) > len(self._estimators)
        return replace(self.seeding, fixed=fixed)

    def _probe(self, n: int, calls: int) -> Seeding:
        def trial() -> Output:
            (batch,) = call(self._subject, [(self._estimators[0], {n: calls})])
            # A grid gives equal results for all seeds too, so agreement shows no fixed seed.
            return Output(batch.replies[n]["rows"], 0.0)

        with self._subject.aside("seeding"):
            return probe(self._subject, [trial])


def ignores_n(subject: Code, estimator: Estimator) -> bool:
    """Whether the same random numbers give the same results at two of the largest sizes.

    No slow start can explain that. It is tried only where the spread has stopped falling.
    """
    sizes = estimator.usable_sizes[-3:]
    if estimator.plan.copies or len(sizes) < 3:
        return False
    first, _, last = (Rung(n, estimator.rows[n]) for n in sizes)
    if not last.sd > first.sd / 2:  # Monte Carlo's would have fallen to a quarter.
        return False

    def results(n: int) -> Floats:
        (batch,) = call(subject, [(estimator, {n: _CALLS_AT_TWO_SIZES})])
        return batch.replies[n]["rows"][:, 0]

    with subject.aside("two sizes"):
        start = subject.position
        smaller = results(sizes[0])
        with subject.replaying(start, 0):
            same = np.array_equal(smaller, results(sizes[1]))
    return same and 2 * len(np.unique(smaller)) > len(smaller)


def _trial(estimator: Estimator, surprisal: float) -> tuple[int, int] | None:
    """A size, and calls that all equal independent ones with a chance of exp(-`surprisal`)."""
    for n in estimator.usable_sizes:
        estimates = estimator.rows[n][:, 0]
        shares = np.unique(estimates, return_counts=True)[1] / len(estimates)
        per_call = -math.log(shares @ shares)
        if per_call * len(estimates) > surprisal:  # No more calls than have been made there.
            return n, math.ceil(surprisal / per_call)
    return None


def _has_fixed_seed(estimator: Estimator) -> bool:
    """Whether the calls are copies of random results, and not those of a deterministic rule.

    Steps that all go one way are not random, even if the subject draws: its draws may cancel.
    """
    try:
        ladder = estimator.ladder()
    except SubjectError:
        return False
    series = estimator.series(ladder)
    return series is not None and (
        (estimator.plan.draws_random is True and not series.is_grid)
        or any(comes_in_runs(rung.estimates) for rung in ladder.rungs)
    )
