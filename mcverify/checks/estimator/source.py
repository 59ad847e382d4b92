"""The passes of calls, and when to look at them.

A rare event that carries part of the answer looks like a bias until it is first seen. So the
verdict waits for the whole budget. One early look serves the faults that are certain sooner.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from ...engine.experiment import Source
from ...engine.schedule import Schedule, Stage, is_in_doubt
from ...options import Options
from ...subjects.base import Code
from .calls import Batch, Estimator, call, too_few
from .seeding import SeedWatch, ignores_n

_EARLY_SCALE = 2**17
DOUBLINGS = 3
# Alpha is spent equally on the early look, the last, and one after each doubling in overtime.
_SHARE = 1 / (2 + DOUBLINGS)


class Passes(Source[Batch]):
    """Calls of `estimators` that have had their pilot. Each pass has sqrt(2) times the scale."""

    subject: Code

    def __init__(self, subject: Code, estimators: Sequence[Estimator], options: Options) -> None:
        self.subject, self._estimators = subject, estimators
        self.pace = subject.seconds / self.used(0)
        least = max(each.plan.minimum for each in estimators)
        if options.draws is None:
            most = max(least, options.budget(min(each.plan.default for each in estimators)))
        else:
            most = 8 * options.draws  # A pass may use far fewer draws than its scale.
        scales = list(takewhile(lambda s: s <= most, (least * 2 ** (k / 2) for k in count(-4))))
        totals = self._totals(scales)
        needed = self._totals([least * 2 ** (k / 2) for k in range(-4, 1)])[-1]
        if options.draws is not None and options.draws < needed:
            raise too_few(options.draws, max(needed, least * len(estimators)))
        # Of passes with the same total, only the last is kept.
        passes = {
            total: scale
            for total, scale in zip(totals, scales, strict=True)
            if total <= (options.draws or math.inf)
        }
        scales, last = list(passes.values()), max(passes)
        early = next((t for t, scale in passes.items() if scale >= max(_EARLY_SCALE, least)), last)
        stages = [Stage(total, _SHARE, look=total in (early, last)) for total in passes]
        # A doubling makes the two passes that a larger budget would make, so that it replays.
        doubled = [scales[-1] * 2**k for k in range(1, DOUBLINGS + 1)]
        extra = [step for scale in doubled for step in (scale / math.sqrt(2), scale)]
        overtime = [Stage(t, _SHARE) for t in self._totals(scales + extra)[len(scales) + 1 :: 2]]
        self.schedule = Schedule(stages, needed, overtime)
        self._planned, self._extra = scales, extra

    def draw(self, count: int) -> Iterator[Batch]:
        if self._planned:
            yield from self._make_pass(self._estimators, self._planned.pop(0))
            return
        doubtful = [e for e in self._estimators if is_in_doubt(e.pvalue, len(self._extra) // 2)]
        for _ in range(2):
            yield from self._make_pass(doubtful, self._extra.pop(0))

    def used(self, planned: int) -> int:
        return sum(each.draws for each in self._estimators)

    def _make_pass(self, estimators: Sequence[Estimator], scale: float) -> list[Batch]:
        return call(self.subject, [(each, each.missing(scale)) for each in estimators])

    def _totals(self, scales: Sequence[float]) -> list[int]:
        """The draws that will have been used after each of these passes."""
        totals = [self.used(0)] * len(scales)
        for each in self._estimators:
            added: dict[int, int] = {}
            for index, scale in enumerate(scales):
                added |= {n: max(k, added.get(n, 0)) for n, k in each.missing(scale).items()}
                totals[index] += sum(n * calls for n, calls in added.items())
        return totals


class SubjectPasses(Passes):
    """The same for the subject itself, whose use of its seed is judged, unlike a baseline's."""

    def __init__(self, subject: Code, estimators: Sequence[Estimator], options: Options) -> None:
        super().__init__(subject, estimators, options)
        self._watch = SeedWatch(subject, estimators, self.pace or 0.0)
        self.seeding = self._watch.seeding

    def draw(self, count: int) -> Iterator[Batch]:
        yield from super().draw(count)
        self.seeding = self._watch.update()
        for each in self._estimators:
            each.ignores_n = ignores_n(self.subject, each)
