"""The calls of a generator with other seeds than that of its long stream."""

from typing import NamedTuple

from ...subjects.base import Code
from . import drivers
from .forms import Values

# Each seed may cost the start of a program, so there are few.
_NEIGHBOURS, _LENGTH = 16, 512


class Neighbours(NamedTuple):
    """`rows` holds the first values from the seeds `first`, `first` + 1, ..."""

    first: int
    rows: Values


class Seeds:
    """`wanted` says that a seed chooses the stream, and that there is time to try others."""

    def __init__(self, subject: Code) -> None:
        self._subject = subject
        self.wanted = False
        self.neighbours: Neighbours | None = None

    def draw_neighbours(self) -> None:
        subject = self._subject
        affordable = subject.seconds * (_NEIGHBOURS + 1) <= subject.seconds_left
        if self.wanted and affordable and not self.neighbours and "rng" not in subject.roles:
            reply = subject.run(drivers.neighbours, seeds=_NEIGHBOURS, count=_LENGTH)
            self.neighbours = Neighbours(reply["first"], reply["rows"])
