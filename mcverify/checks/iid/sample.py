"""The evidence on one stream of draws, fed in batches and kept in constant memory."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import Outcome, bonferroni
from ...stats.counts import Floats
from . import CHECKS
from .design import Design
from .histogram import Histogram, OneSample, TwoSample
from .ties import Ties

# Repeats and the diagnosis need the draws themselves, so this many numbers are kept.
HEAD = 2**20


class Batch(NamedTuple):
    """New `draws` in their own type, the same as floats in `x`, and `ordered` for each axis."""

    draws: NDArray[Any]
    x: Floats
    ordered: list[Floats]


class Accumulator:
    """Counts that one check keeps of every batch. Its file names the subclass as `ACCUMULATOR`."""

    def __init__(self, sample: "Sample") -> None:
        self.sample = sample

    def add(self, batch: Batch) -> None:
        raise NotImplementedError

    def add_trusted(self, x: Floats) -> None:
        """Count draws of the target, where it is known by draws alone."""


Counts = TypeVar("Counts", bound=Accumulator)


class Sample:
    """`n` draws: a histogram for each of `axes`, the first draws, and the checks' own counts.

    `brief` leaves out most views of vectors, for side streams that are tested often. `stray` is a
    label among the draws that the target lacks.
    """

    def __init__(self, design: Design, *, brief: bool = False) -> None:
        self.design, self.brief = design, brief
        self.n, self.has_nan, self.stray = 0, False, ""
        axes, self.watched = design.coordinates, design.watched
        self.axes = self.watched if brief else axes
        form = TwoSample if design.two_sample else OneSample
        self.histograms: list[Histogram] = [form(axis) for axis in self.axes]
        self.derived: list[Histogram] = [form(a) for a in design.derived[: 1 if brief else None]]
        self.ties: list[Ties] = []
        self._room = max(HEAD // len(axes), 2**12) if len(axes) > 4 else HEAD
        self._head: list[Floats] = []
        self._trusted_head: list[Floats] = []
        self._ordered_head: Floats | None = None
        named = (getattr(check.module, "ACCUMULATOR", None) for check in CHECKS)
        self._accumulators: dict[type, Any] = {kind: kind(self) for kind in named if kind}
        if design.fixed is not None:
            self._add_trusted(design.fixed)

    @property
    def head(self) -> Floats:
        """The first draws, in their order."""
        if len(self._head) > 1:
            self._head = [np.concatenate(self._head)]
        return self._head[0]

    @property
    def trusted_head(self) -> Floats | None:
        return np.concatenate(self._trusted_head) if self._trusted_head else None

    def counts(self, kind: type[Counts]) -> Counts:
        """What a check's own accumulator has counted."""
        return self._accumulators[kind]

    def over_axes(self, outcomes: Iterable[Outcome]) -> Outcome:
        """One outcome from one for each axis."""
        return bonferroni(o.about(axis.name) for o, axis in zip(outcomes, self.axes, strict=True))

    def add(self, draws: NDArray[Any]) -> None:
        """Count a batch of shape ``(n, *law.shape)``."""
        step = max(HEAD // len(self.design.coordinates), 2**10)
        for start in range(0, len(draws), step):
            self._add(self.design.law.canonical(draws[start : start + step]))

    def find_ties(self) -> None:
        """Before a look: find the repeated values, and allow for the grid that they suggest."""
        trusted, self.ties = self.trusted_head, []
        for axis in self.axes:
            ordered = self._ordered_head
            ordered = np.sort(axis.of(self.head)) if ordered is None else ordered
            theirs = None if trusted is None else np.sort(axis.of(trusted))
            self.ties.append(Ties(axis, ordered, theirs))
        step = max(ties.uniform_step() for ties in self.ties)
        for histogram in (*self.histograms, *self.derived):
            if isinstance(histogram, OneSample):
                histogram.allow_uniform_grid(step)

    def _add(self, draws: NDArray[Any]) -> None:
        x, law = draws.astype(float, copy=False), self.design.law
        batch = Batch(draws, x, [np.sort(axis.of(x)) for axis in self.axes])
        if self.n < self._room:
            self._head.append(x[: self._room - self.n])
            is_whole_head = not self.n and not law.shape and len(x) <= self._room
            self._ordered_head = batch.ordered[0] if is_whole_head else None
        self.n += len(x)
        for histogram, ordered in zip(self.histograms, batch.ordered, strict=True):
            histogram.add(ordered)
            self.has_nan |= bool(np.isnan(ordered[-1]))
        for histogram in self.derived:
            histogram.add(np.sort(histogram.axis.of(x)))
        for accumulator in self._accumulators.values():
            accumulator.add(batch)
        if self.design.two_sample and self.design.fixed is None:
            law.look_near(x)
            self._add_trusted(law.sample(self.design.rng, len(x)))

    def _add_trusted(self, draws: NDArray[Any]) -> None:
        x = draws.astype(float, copy=False)
        room = self._room - sum(map(len, self._trusted_head))
        if room > 0:
            self._trusted_head.append(x[:room])
        for histogram in (*self.histograms, *self.derived):
            assert isinstance(histogram, TwoSample)
            histogram.add_trusted(np.sort(histogram.axis.of(x)))
        for accumulator in self._accumulators.values():
            accumulator.add_trusted(x)
