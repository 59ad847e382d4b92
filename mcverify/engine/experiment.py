"""The two things that a kind gives to the loop: a source of evidence, and an experiment on it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from numpy.random import Generator

from ..subjects.base import Code
from .findings import Findings
from .kind import CheckSpec
from .look import Look
from .seeding import Seeding

Batch = TypeVar("Batch")


class Source(ABC, Generic[Batch]):
    """Where batches of evidence come from: calls of a `subject`, or saved data.

    Attributes
    ----------
    subject
        The code whose time is counted; None for saved data.
    pace
        The seconds that a draw takes, if trial calls have shown that.
    seeding
        What `seeding.probe` found, which the loop turns into the check ``reproducibility``.
    exhausted
        Set once there is no more to be had. The next look is then the last.
    out_of_time
        Set with `exhausted`, if the timeout is the reason.
    """

    subject: Code | None = None
    pace: float | None = None
    seeding: Seeding | None = None
    exhausted = out_of_time = False

    @abstractmethod
    def draw(self, count: int) -> Iterable[Batch]:
        """The batches that make up `count` more draws. Each is counted before the next is made."""

    def used(self, planned: int) -> int:
        """The draws behind the evidence, at the end of the stage with this `planned` total."""
        return planned


class Saved(Source[Batch]):
    """Evidence that is at hand, as one batch of `size` draws."""

    exhausted = True

    def __init__(self, batch: Batch, size: int) -> None:
        self._batch, self._size = batch, size

    def draw(self, count: int) -> Iterable[Batch]:
        return [self._batch]

    def used(self, planned: int) -> int:
        return self._size


class Experiment(ABC, Generic[Batch]):
    """Accumulates batches, runs its `checks` on them, and reports on the last look.

    `rng` is the harness's own randomness, for tests that are randomised.
    """

    checks: Sequence[CheckSpec]
    rng: Generator

    @abstractmethod
    def add(self, batch: Batch) -> None: ...

    @abstractmethod
    def test(self, look: Look) -> None:
        """Make the checks on the evidence so far, by `Look.run`."""

    def is_settled(self, look: Look) -> bool:
        """Whether further draws would tell nothing more."""
        return look.failed

    def has_enough(self, look: Look) -> bool:
        """Whether a run on the default budget is precise enough to end before that is spent."""
        return False

    def require_evidence(self, look: Look) -> None:
        """Raise `NoEvidenceError` if a look without a failure is still no ground for a pass."""
        return

    @abstractmethod
    def report(self, look: Look, findings: Findings) -> None:
        """Add the diagnosis or what is ruled out, the figures and the plots.

        The checks and the warnings of `look` are in `findings` already.
        """
