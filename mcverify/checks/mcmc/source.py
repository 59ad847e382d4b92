"""Where long chains come from: fresh runs at each stage, longer than those before."""

import contextlib
import itertools
import math
from abc import abstractmethod
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...engine.experiment import Source
from ...engine.findings import Findings
from ...engine.schedule import Schedule
from ...errors import SubjectError
from ...options import Options
from ...subjects.base import Code
from ...targets.law import Law

RUNS = 4
# The most steps by default, over all stages, and the most numbers that those may hold.
MOST_STEPS, MOST_VECTOR_STEPS, MOST_NUMBERS = 7 * 2**19, 3 * 2**19, 3 * 2**23
# All of a stage is held at once, in a few copies.
MAX_NUMBERS = 2**25
MIN_STEPS = 256
_STAGES = (2**12, 2**14, 2**16, 2**18, *(2**power for power in range(20, 26)))
DIAGNOSIS_STEPS = 2**17


class Runs(NamedTuple):
    """Chains, as `values` of shape ``(chains, steps, *law.shape)``.

    `stray` is a label that the target lacks, and `ragged` says that the runs differed in length.
    """

    values: NDArray[Any]
    stray: str = ""
    ragged: bool = False


class RunSource(Source[Runs]):
    """Code that makes chains. No stage asks for fewer than `smallest` steps."""

    subject: Code
    smallest = steps = _budget = _last_size = 0

    @abstractmethod
    def runs(self, count: int) -> Runs:
        """Fresh chains with about `count` steps in all."""

    def draw(self, count: int) -> list[Runs]:
        runs = self.runs(count)
        # Runs of a fixed length may have no more to give.
        self.exhausted = 0 < runs.values.size == self._last_size
        self.steps, self._last_size = self.steps + count, runs.values.size
        return [runs]

    def schedule(self, law: Law, options: Options, findings: Findings) -> Schedule:
        """Overtime is one stage that is twice as long as all before it."""
        dim = math.prod(law.shape)
        most = min(MOST_VECTOR_STEPS, MOST_NUMBERS // dim) if law.shape else MOST_STEPS
        self._budget = budget = min(options.budget(most), MAX_NUMBERS // dim)
        if options.draws is not None and options.draws > budget:
            findings.notes.append(f"To fit in memory, the runs were limited to {budget:,} steps.")
        overtime = [3 * budget] if 3 * budget <= MAX_NUMBERS // dim else []
        return Schedule.sequential(stage_totals(budget, self.smallest), MIN_STEPS, overtime)

    def longer(self) -> NDArray[Any] | None:
        """Longer chains, if there is time: a fault shows long before its cause does."""
        count = steps_for_diagnosis(self, self.steps, min(DIAGNOSIS_STEPS, self._budget))
        with contextlib.suppress(SubjectError):  # A chain that runs away may overflow.
            return self.runs(count).values if count > 2 * self.steps else None
        return None


def stage_totals(budget: int, smallest: int = 0) -> list[int]:
    """Each stage is judged alone, so one is made only if twice as much is left for the last."""
    sizes: list[int] = []
    for size in _STAGES:
        if size >= smallest and budget - sum(sizes) >= 3 * size:
            sizes.append(size)
    return [*itertools.accumulate(sizes), budget]


def steps_for_diagnosis(source: Source[Any], done: int, budget: int) -> int:
    """Within the `budget`, and within half the time left, after the steps `done`.

    The subject's time includes its trial calls, so after few steps their own pace is the truer.
    """
    assert source.subject is not None
    pace = min(source.pace or math.inf, max(source.subject.seconds, 1e-3) / done)
    in_time = source.subject.seconds_left / pace / 2
    return 2 ** int(math.log2(max(2**10, min(budget, in_time))))
