"""The calls of a generator with other seeds than that of its long stream."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from numpy.random import Generator

from ...engine.seeding import Agreement, Output, Seeding, probe
from ...engine.timing import trial_calls
from ...errors import SubjectError, TooSlowError
from ...subjects.base import Code
from . import drivers, streams
from .forms import Values
from .outcome import MIN_PERIOD

# Each seed may cost the start of a program, so there are few.
_NEIGHBOURS, _NEIGHBOUR_LENGTH = 16, 512
# Even half as many single bits cannot agree by luck.
_PROBE_LENGTH = 256
# The numbers of seeds that confirm an ignored one. The larger is for values of a bit or two.
_CONFIRMING = (8, 64)
# A search for shared streams may take this share of the time that is left.
_SEARCH_TIME = 0.1


class Seeds:
    """What other seeds have shown. `seeded` says that a seed chooses the stream.

    The search that found `shared` covered every distance between seeds up to `searched`. With
    `hurried`, the timeout kept it from going further.
    """

    def __init__(self, subject: Code) -> None:
        self._subject, self.seeded = subject, False
        self.seeding: Seeding | None = None
        self.neighbours: drivers.Neighbours | None = None
        self.shared: streams.Shared | None = None
        self.searched, self.hurried, self._seconds_per_seed = 0, False, 0.0

    def are_fixed(self) -> bool:
        """Whether all calls give the same values, so that they cannot be joined."""
        self.seeding = self.seeding or _probe(self._subject, self._starts, math.inf)
        return self.seeding.fixed

    def mark_fixed(self) -> None:
        """Record that two later calls were copies, although those of the probe were not."""
        assert self.seeding is not None
        self.seeding = replace(self.seeding, fixed=True)

    def examine(self, *, failed: bool) -> None:
        """Probe the subject, and draw from consecutive seeds unless it has `failed` already."""
        subject = self._subject
        affordable = subject.seconds * (_NEIGHBOURS + 1) <= subject.seconds_left
        if self.seeding is None and subject.roles & {"n", "seed", "rng"}:
            self.seeding = try_probe(subject, self._starts, failed=failed)
        # A subject that also takes `rng` is not bound to draw from its seed.
        wanted = self.seeded and "rng" not in subject.roles and self.seeding and not failed
        if wanted and affordable and self.neighbours is None:
            self.neighbours = subject.run(
                drivers.neighbours, seeds=_NEIGHBOURS, count=_NEIGHBOUR_LENGTH
            )
            self._seconds_per_seed = subject.last_run / _NEIGHBOURS

    def search(self, distance: int, length: int, rng: Generator) -> None:
        """Compare the first `length` values of seeds that are up to `distance` apart."""
        subject = self._subject

        def starts(seeds: Sequence[int]) -> Values:
            # A subject may give fewer values than it is asked for.
            for count in (length, _NEIGHBOUR_LENGTH):
                with subject.aside("streams"):
                    rows = subject.run(drivers.starts_from, seeds=seeds, count=count)["rows"]
                if rows.shape[1] >= length:
                    break
            self._seconds_per_seed = subject.last_run / len(seeds)
            return rows

        wanted = math.isqrt(min(distance, MIN_PERIOD))
        affordable = _SEARCH_TIME * subject.seconds_left / (self._seconds_per_seed or 1e-9)
        side = min(wanted, int(affordable - streams.FURTHER_SEEDS) // 2)
        self.hurried = side < wanted
        if side > math.isqrt(self.searched):
            self.shared, self.searched = streams.search(starts, side, rng), side**2

    def _starts(self, seeds: int, count: int) -> drivers.Starts:
        return self._subject.run(drivers.starts, seeds=seeds, count=count)


Draw = Callable[[int, int], drivers.Starts]


def try_probe(
    subject: Code, draw: Draw, *, failed: bool, states: float = math.inf
) -> Seeding | None:
    """How the subject treats its seed, or None if time runs out.

    ``draw(seeds, count)`` starts it from so many seeds, each picked at random among `states`. If it
    has `failed` already, an error in these calls does not hide that.
    """
    try:
        return _probe(subject, draw, states)
    except (SubjectError, TooSlowError) as error:
        if failed or isinstance(error, TooSlowError):
            return None
        raise


def _probe(subject: Code, draw: Draw, states: float) -> Seeding:
    replies = []

    def trial(seeds: int, count: int) -> Output:
        with trial_calls(subject, subject.last_run * seeds):
            replies.append(draw(seeds, count))
        rows = replies[-1]["rows"]
        surprisal = Output.of_independent(rows[0]).surprisal
        if seeds > 1:
            surprisal = seeds * min(surprisal / max(rows.shape[1], 1), math.log(states))
        return Output(rows, surprisal)

    with subject.aside("seeding"):
        found = probe(subject, [partial(trial, 1, _PROBE_LENGTH)])
        takes, seed_once = replies[0]["takes"], replies[0]["seed_once"]
        if found.fixed and takes in ("seed", "state"):
            # Two seeds may share a stream by luck, as under ``seed % 1000``. So try many, and count
            # each stream as no less likely than one of its values.
            found = probe(subject, [partial(trial, seeds, _PROBE_LENGTH) for seeds in _CONFIRMING])
        elif found.replay == Agreement.NONE and seed_once:
            # The later calls were given no seed, so only the first value is bound to repeat.
            found = probe(subject, [partial(trial, seeds, 1) for seeds in _CONFIRMING])
        elif not (takes or found.fixed) and found.replay != Agreement.NONE:
            # A seed from the clock may have changed between two calls, but hardly does so twice.
            found = probe(subject, [partial(trial, 1, _PROBE_LENGTH)])
    return replace(found, takes=takes)
