"""Find out how a subject returns its paths, and ask it for more."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.seeding import Agreement, Seeding
from ...errors import SubjectError
from ...subjects.base import Code
from ...words import counted, number
from . import drivers
from .paths import Paths
from .precision import TOLERANCE
from .shapes import NewTally, choose_layout
from .steps import squared_norms
from .trials import TrialsTally
from .walks import WalkTally

# Both lie above the largest dimension, so that time cannot be taken for the coordinates.
_TRIAL_STEPS = (200, 150)
_TRIAL_CALLS, _TRIAL_NUMBERS = 64, 2**15
# Steps of a path, and their share of the draws. Short paths show faults of the first steps and
# between paths; long ones show walls and overflow. Each is one above a power of 2, so that whole
# blocks fit even where n counts the points.
_PATHS = ((129, 3 / 16), (9, 1 / 16), (1025, 1 / 2), (2**14 + 1, 1 / 4))
# A chain that is soon absorbed says little after its first steps.
_BRIEF_PATHS = ((129, 1 / 4), (9, 1 / 2), (1025, 3 / 16), (2**14 + 1, 1 / 16))
_COSTLY_PATHS = ((2**16 + 1, 1.0),)
# The end of one step is the step itself, and that of two shows how they go together.
_ENDS = ((1, 3 / 8), (2, 1 / 4), (7, 1 / 4), (32, 7 / 64), (256, 1 / 64))
_SHORTEST = 9
MAX_STEPS = 10**9
_NUMBERS_A_RUN = 2**19
# Calls that agree on this many expected surprises do so by luck less than once in 1e13 times.
_NO_LUCK = 30
# A trial call takes about as long as this many of the shorter calls for end points.
_ENDS_A_TRIAL = 10


class Source:
    """A subject's paths, or its `ends`. `per_call` is how many of those a call gives.

    `adjustable` says that the number of steps can be chosen, and `alone` that all calls agree, so
    that one must be judged by itself.
    """

    def __init__(self, subject: Code, new_tally: NewTally, steps: int | None) -> None:
        self.subject, self.steps, self.tally = subject, steps, new_tally()
        self.counted = "n" in subject.roles
        self.dim = self.tally.dim
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._longest = MAX_STEPS
        self._costly = subject.run(drivers.prepare, reader=self.tally.reader())

        n, other = (steps, steps + 2) if steps else _TRIAL_STEPS
        position = subject.position
        first = self._trial(n)
        with subject.replaying(position):
            again = subject.run(drivers.extremes, n=n, calls=1)[0]
        seconds = subject.last_run
        arrays = first["arrays"]
        if self.counted or self.tally.transient:
            # A path that stops on being absorbed may often be a single state.
            brief = self.tally.transient and again.size < _SHORTEST
            arrays += subject.run(drivers.extremes, n=other, calls=_TRIAL_CALLS if brief else 1)
        labels = tuple(subject.run(drivers.labels))
        self._settle(arrays, labels, new_tally)

        # Calls that agree cannot be joined. Where they may agree by luck, that is no fault.
        same = bool(first["copies"]) and (not self.ends or self._ends_are_fixed())
        seeded = same and (
            self.ends or first["copies"] * self._surprises(arrays[0], labels) > _NO_LUCK
        )
        self.alone = seeded or (same and not self.tally.transient)
        repeatable = np.array_equal(arrays[0], again, equal_nan=True)
        pace = seconds / self.draws_per_call / (_ENDS_A_TRIAL if self.ends else 1)
        replay = Agreement.EXACT if repeatable else Agreement.NONE
        self.seeding, self.pace = Seeding(replay, seeded, subject.takes), pace
        self._origin = self._find_origin() if self.ends and self.adjustable and not same else 0

    def _trial(self, n: int) -> dict[str, Any]:
        return self.subject.run(drivers.trial, n=n, calls=_TRIAL_CALLS, numbers=_TRIAL_NUMBERS)

    def _settle(
        self, arrays: list[NDArray[Any]], labels: tuple[str, ...], new_tally: NewTally
    ) -> None:
        array = max(arrays, key=np.size)
        if not array.size:
            raise SubjectError("The subject returned an empty path.")
        if len({a.ndim for a in arrays}) > 1:
            raise SubjectError("The subject's results change their shape from call to call.")
        varying = [a for a in range(-array.ndim, 0) if len({x.shape[a] for x in arrays}) > 1]
        self.layout = choose_layout(
            array, labels, new_tally, varying=varying, steps=self.steps, counted=self.counted
        )
        self.ends = self.layout.time is None
        self.adjustable = self.counted and not self.steps and (self.ends or bool(varying))
        self.per_call, points, _ = self.layout.arrange(array, self.dim).shape
        self.draws_per_call = self.per_call * max(1, points - 1)

    def _surprises(self, array: NDArray[Any], labels: tuple[str, ...]) -> float:
        """Another call gives the same path with a chance below e to the minus this."""
        self.tally.add_paths(Paths.of(self.layout.arrange(array, self.dim), labels, None))
        return self.tally.surprises

    def _ends_are_fixed(self) -> bool:
        """A chain may end in one state for sure, but not after every number of steps."""
        counts = [n for n, _ in _ENDS[:-1]] if self.adjustable else []
        return self.tally.random and all(self._trial(n)["copies"] for n in counts)

    def _find_origin(self) -> Any:
        """End points after one step lie on a sphere, whose centre is where the walk starts."""
        if not isinstance(self.tally, WalkTally) or isinstance(self.tally, TrialsTally):
            return 0
        step = self.tally.step
        x = self._collect(1, 64 + 16 * self.dim).points / step
        if not np.isfinite(x).all() or np.allclose(squared_norms(x), 1, atol=0.1):
            return 0
        offsets = x - x[0]
        centre, _, rank, _ = np.linalg.lstsq(2 * offsets, squared_norms(offsets))
        if rank < self.dim or np.abs(squared_norms(offsets - centre) - 1).max() > TOLERANCE:
            return 0
        origin = np.round(x[0] + centre, 9) * step
        self.notes.append(f"The walk starts at ({', '.join(map(number, origin[:6]))}).")
        return origin

    def batches(self, draws: int) -> Iterator[Paths]:
        """Exactly `draws` steps or end points, from paths of several lengths."""
        plan = self._plan()
        bounds = np.rint(np.cumsum([share for _, share in plan]) * draws).astype(int)
        for (n, _), count in zip(plan, np.diff(bounds, prepend=0).tolist(), strict=True):
            most = max(_NUMBERS_A_RUN // self.dim, 0 if self.adjustable else self.draws_per_call)
            if self.adjustable and not self.ends:
                n = min(n, max(_SHORTEST, min(count, most) // self.per_call + 1))
            for done in range(0, count, most):
                wanted = min(most, count - done)
                paths = self._collect_within_depth(n, wanted).head(wanted, ends=self.ends)
                yield replace(paths, points=paths.points - self._origin) if self.ends else paths

    def one_call(self, draws: int) -> Paths:
        """Up to `draws` steps or end points from a single call."""
        n = self.steps or (_TRIAL_STEPS[0] if self.ends else -(-draws // self.per_call) + 1)
        return self._collect(n, draws, once=True).head(draws, ends=self.ends)

    def lone_ends(self) -> list[Paths]:
        """One end point after each of several numbers of steps."""
        return [self._collect(n, 1, once=True) for n, _ in self._plan()]

    def _plan(self) -> tuple[tuple[int, float], ...]:
        if not self.adjustable:
            return ((self.steps or _TRIAL_STEPS[0], 1.0),)
        if self.ends:
            return _ENDS
        return _COSTLY_PATHS if self._costly else _BRIEF_PATHS if self.tally.transient else _PATHS

    def _collect_within_depth(self, n: int, draws: int) -> Paths:
        """Code that recurses at each step is right, but Python allows it only short paths."""
        try:
            return self._collect(min(n, self._longest), draws)
        except SubjectError as error:
            shallow = _TRIAL_STEPS[0]
            if (
                "RecursionError" not in str(error)
                or not self.adjustable
                or self._longest == shallow
            ):
                raise
            self._longest = shallow
            self.warnings.append(
                f"The subject runs out of recursion depth at {n:,} steps, so it was asked for at "
                f"most {shallow}."
            )
            return self._collect(shallow, draws)

    def _collect(self, n: int, draws: int, *, once: bool = False) -> Paths:
        reply = self.subject.run(drivers.collect, n=n, draws=draws, layout=self.layout, once=once)
        lengths, asked = reply["lengths"], n if self.counted or self.steps else None
        stopped = bool(np.ptp(lengths) or (asked and not self.ends and lengths[0] < asked))
        miscounted = lengths.max() > n + 1 or (lengths.min() < n and not self.tally.transient)
        if self.counted and miscounted and not self.ends and not self.warnings:
            odd = int(lengths[np.argmax(np.abs(lengths - n - 0.5))])
            self.warnings.append(
                f"Asked for {counted(n, 'step')}, the subject returned a path of "
                f"{counted(odd, 'point')}."
            )
        return Paths(reply["points"], lengths, tuple(reply["labels"]), asked, stopped)
