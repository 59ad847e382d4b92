"""Where a generator's values come from, code or saved data, and in which stages."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import words
from ...engine.experiment import Source
from ...engine.schedule import Schedule, totals_up_to
from ...errors import InputError, SubjectError
from ...options import Options
from ...subjects.base import Code, Data
from . import drivers
from .battery import SEARCHED
from .drivers import BLOCK
from .forms import SEEDING, Values, as_values, join
from .seeds import Seeds

DEFAULT_DRAWS = {"basic": 2**20, "standard": 2**22}
# Tolerance: with fewer, even a CDF that is 0.09 off could pass.
MIN_DRAWS = 1000
_TOTALS = (2**12, SEARCHED, 2**19, 2**22)
# Overtime nearly doubles the values. With those that a subject makes twice, because its calls begin
# again, the total stays below twice the default.
_OVERTIME = 1.83


class Piece(NamedTuple):
    """`values` that replace all earlier ones if `from_start`, and else follow them.

    With `new_seed` they are the start of another stream.
    """

    values: Values
    from_start: bool = False
    new_seed: bool = False


class Pieces(Source[Piece]):
    """The first `BLOCK` values are one piece, given anew as it grows; later ones are added on."""

    seeds: Seeds | None = None

    def __init__(self) -> None:
        self._start: Values = np.empty(0)
        self._asked = self._drawn = 0

    def draw(self, count: int) -> Iterator[Piece]:
        total = self._asked + count
        while self._asked < total and not self.exhausted:
            size, is_first = (
                min(total - self._asked, BLOCK - self._asked % BLOCK),
                self._asked < BLOCK,
            )
            values, from_start, new_seed = self._next(size)
            gained = len(values) - from_start * self._drawn
            # One call may give half of what is asked, while a longer call would give more.
            self.exhausted |= gained < (1 if from_start or new_seed else size)
            self._asked += size
            if gained > 0:
                self._drawn += gained
                if is_first:
                    values = self._start = values if from_start else join([self._start, values])
                yield Piece(values, is_first, new_seed)

    def used(self, planned: int) -> int:
        return self._drawn

    @abstractmethod
    def _next(self, size: int) -> Piece: ...


def open_source(
    subject: Code | Data, level: str, options: Options, notes: list[str]
) -> tuple[Pieces, Schedule]:
    """The source and its stages. How the subject was read is added to `notes`."""
    source: Pieces
    if isinstance(subject, Data):
        source, overtime = _Saved(subject, notes), []
        budget = options.draws or max(1, subject.values.size)
    else:
        budget = options.budget(DEFAULT_DRAWS[level])
        source, overtime = _Calls(subject, notes), [round(_OVERTIME * budget)]
    return source, Schedule.sequential(totals_up_to(budget, _TOTALS), MIN_DRAWS, overtime, "value")


class _Calls(Pieces):
    subject: Code
    seeds: Seeds

    def __init__(self, subject: Code, notes: list[str]) -> None:
        super().__init__()
        self.subject, self.seeds, self._notes = subject, Seeds(subject), notes
        # The calls of a subject that takes a count, and no seed or state, are joined.
        continues = "n" in subject.roles and not subject.roles & SEEDING
        self._fixed = continues and self.seeds.are_fixed()

    def _next(self, size: int) -> Piece:
        seconds = self.subject.seconds_left
        reply = self.subject.run(
            drivers.draw, done=self._asked, count=size, seconds=seconds, fixed=self._fixed
        )
        values = reply["values"]
        if not self._asked and not len(values):
            raise SubjectError("The subject returned no values.")
        self.out_of_time, self.seeds.seeded = reply["slow"], reply["seeded"]
        if reply["fixed"] and not self._fixed:
            self._fixed = True
            self.seeds.mark_fixed()
        if reply["note"]:
            self._notes.append(reply["note"])
        if reply["call_size"] and self.seeds.are_fixed():  # Its first call is all that it has.
            values = values[: max(0, reply["call_size"] - self._asked)]
        return Piece(values, reply["from_start"], reply["new_seed"])


class _Saved(Pieces):
    def __init__(self, data: Data, notes: list[str]) -> None:
        super().__init__()
        values = data.values
        if values.dtype.kind not in "biufO":
            raise InputError(
                f"The draws must be real numbers; got {words.clip(repr(values.ravel()[:3]))}."
            )
        if max(values.shape) < values.size:
            notes.append("The table was read as one stream, row after row.")
        flat = as_values(values) if values.dtype in (object, np.longdouble) else values.ravel()
        self._values = drivers.narrowed(flat)

    def _next(self, size: int) -> Piece:
        self.exhausted = self._asked + size >= len(self._values)
        return Piece(self._values[self._asked : self._asked + size])
