"""Where a sampler's draws come from: many calls, one call that grows, or saved draws."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.experiment import Saved, Source
from ...engine.schedule import Schedule, Stage, totals_up_to
from ...errors import SubjectError
from ...options import Options
from ...subjects.base import Code, Data
from ...subjects.integers import less_origin
from ...subjects.labels import Labels
from ...targets.law import Law
from ..iid import drivers as iid_drivers
from ..iid.calls import Pilot, pilot
from ..iid.design import Origin
from . import drivers

DEFAULT_DRAWS = 2**20
# With fewer, even a CDF that is 0.12 off could pass.
MIN_DRAWS = 500
_TOTALS = (2**6, 2**9, 2**12, 2**14, 2**15, 2**16)
# Long vectors get fewer draws by default: this many numbers in all, but at least so many draws.
_DEFAULT_NUMBERS, _FEWEST_VECTORS = 2**23, 2**14
# The most numbers that one call is asked for, and the fewest that are counted at once.
_NUMBERS_A_CALL, _NUMBERS_A_BATCH = 2**21, 2**18
_SINGLE_CALLS = 2**11
_DRAWS_PER_SMALL_CALL = 640
# The sizes of small calls, and their chances. Each size up to 16 gets some 400 draws of a default
# run, which show a gross fault at that size alone. Each octave beyond gets about 20 calls.
_SMALL_SIZES = np.arange(1, 513)
_CHANCES = np.where(_SMALL_SIZES <= 16, 1.0, 0.07) / _SMALL_SIZES
_COSTLY_SMALL_CALLS = 8
# A subject with a fixed seed must give all its draws in one call, which has to fit in memory.
_MAX_ONE_CALL = 2**23


@dataclass(frozen=True)
class Draws:
    """A batch of `values`, of shape ``(n, *law.shape)``.

    `stray` is a label among them that the target lacks. Of `proposals`, `accepted` were kept, where
    the subject reports that. For the draws of small calls, `sizes` is how many each gave, and
    `asked` how many it was asked for. A batch that `replaces` all earlier ones is judged alone.
    """

    values: NDArray[Any]
    stray: str = ""
    accepted: float = 0.0
    proposals: float = 0.0
    sizes: NDArray[np.int64] | None = None
    asked: NDArray[np.int64] | None = None
    replaces: bool = False

    @classmethod
    def joined(cls, replies: list[iid_drivers.Drawn], *, replaces: bool = False) -> "Draws":
        parts = [reply["draws"] for reply in replies]
        return cls(
            parts[0] if len(parts) == 1 else np.concatenate(parts),
            str(replies[-1]["stray"]),
            float(sum(reply["accepted"] for reply in replies)),
            float(sum(reply["proposals"] for reply in replies)),
            replaces=replaces,
        )


def open_code(subject: Code, law: Law, options: Options) -> tuple[Source[Draws], Schedule, Origin]:
    """The source of a subject's draws, the stages in which to take them, and their origin."""
    about = subject.run(iid_drivers.prepare, shape=law.shape, labels=law.labels, origin=law.origin)
    origin: Origin = "text" if about["printed"] else "code"
    found, dim = pilot(subject), math.prod(law.shape)
    budget = options.budget(min(DEFAULT_DRAWS, max(_DEFAULT_NUMBERS // dim, _FEWEST_VECTORS)))
    if found.seeding.fixed:
        budget = min(budget, _MAX_ONE_CALL // dim)
        schedule = Schedule.sequential(totals_up_to(budget, _TOTALS[1:]), MIN_DRAWS)
        return _OneCall(subject, found, budget), schedule, origin
    first, *later = Schedule.sequential(totals_up_to(budget, _TOTALS), MIN_DRAWS).stages
    # The first stage only times the subject. It is too small to show how the draws are rounded.
    schedule = Schedule([Stage(first.total, first.share, look=False), *later], MIN_DRAWS)
    return _ManyCalls(subject, found, dim, about["costly"], options), schedule, origin


def open_data(data: Data, law: Law, options: Options) -> tuple[Source[Draws], Schedule, Origin]:
    """The same for saved draws, which get one look."""
    values, stray = _saved_draws(data, law)
    values = values[: options.draws]
    source = Saved(Draws(values, stray), len(values))
    return source, Schedule.single(len(values), MIN_DRAWS), "text" if data.printed else "array"


class _ManyCalls(Source[Draws]):
    """Calls of a bounded size, and among them many small ones."""

    subject: Code

    def __init__(
        self, subject: Code, found: Pilot, dim: int, costly: bool, options: Options
    ) -> None:
        self.subject, self.seeding, self.pace = subject, found.seeding, found.pace
        self._dim, self._costly, self._drawn = dim, costly, 0
        self._rng = options.generator("sizes of calls")
        # Short runs let a call that hangs be told from calls that are merely slow.
        self._step = _SINGLE_CALLS if found.one_at_a_time else max(_NUMBERS_A_CALL // dim, 64)

    def draw(self, count: int) -> Iterator[Draws]:
        calls = count // _DRAWS_PER_SMALL_CALL if self._drawn < DEFAULT_DRAWS else 0
        self._drawn += count
        if calls and "n" in self.subject.roles:
            calls = min(calls, _COSTLY_SMALL_CALLS) if self._costly else calls
            sizes = self._rng.choice(_SMALL_SIZES, calls, p=_CHANCES / _CHANCES.sum()).tolist()
            small = self.subject.run(drivers.small_calls, sizes=sizes, most=count // 4)
            yield Draws(small["draws"], sizes=small["sizes"], asked=small["asked"])
            count -= len(small["draws"])
        waiting = []
        for start in range(0, count, self._step):
            waiting.append(self.subject.run(iid_drivers.fill, n=min(self._step, count - start)))
            numbers = sum(len(reply["draws"]) for reply in waiting) * self._dim
            if numbers >= _NUMBERS_A_BATCH or start + self._step >= count:
                yield Draws.joined(waiting)
                waiting = []


class _OneCall(Source[Draws]):
    """Each stage is one new and longer call, as calls that repeat each other cannot be joined."""

    subject: Code

    def __init__(self, subject: Code, found: Pilot, budget: int) -> None:
        self.subject, self.seeding, self.pace = subject, found.seeding, found.pace
        self._budget, self._asked, self._given = budget, 0, 0

    def draw(self, count: int) -> Iterator[Draws]:
        self._asked += count
        reply = self.subject.run(iid_drivers.one_call, n=self._asked + self._asked % 2)
        given = len(reply["draws"])
        # With its count fixed inside too, the subject has no more to give.
        follows_count = "n" in self.subject.roles or 0 <= given - self._asked <= 1
        self.exhausted, self._given = given == self._given or not follows_count, given
        reply["draws"] = reply["draws"][: self._budget]
        yield Draws.joined([reply], replaces=True)

    def used(self, planned: int) -> int:
        return min(self._given, self._budget)


def _saved_draws(data: Data, law: Law) -> tuple[NDArray[Any], str]:
    """Draws with shape ``(n, *law.shape)``, and a label among them that the law lacks."""
    values = data.table if law.shape else data.values
    if data.chains:
        values = values.reshape(-1, *values.shape[2:])
    stray = ""
    if law.labels is not None:
        labels = Labels(law.labels)
        if values.ndim == 2 and not law.shape and values.shape[1] > 1:  # Each row is one label.
            values = labels.indices(list(map(tuple, values.tolist())))
        else:
            values = labels.indices(values.ravel().tolist()).reshape(values.shape)
        stray = labels.stray
    elif law.origin or values.dtype.kind not in "biuf" or values.dtype.itemsize > 8:
        values = less_origin(values, law.origin)
    dim = math.prod(law.shape)
    if values.size == 0:
        return values.reshape(0, *law.shape), stray
    if law.shape and values.ndim == 2 and values.shape[0] == dim != values.shape[1]:
        values = values.T
    if values[0].size != dim and (law.shape or values.size not in values.shape):
        wanted = f"vectors of {dim}" if law.shape else "single numbers"
        raise SubjectError(
            f"The draws have the wrong shape, {values.shape}: the target's are {wanted}."
        )
    return values.reshape(-1, *law.shape), stray
