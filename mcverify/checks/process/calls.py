"""Find out how a subject returns its paths, and ask it for more."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.findings import Findings
from ...engine.seeding import Agreement, Seeding
from ...errors import SubjectError
from ...stats.counts import Floats
from ...subjects.base import Code
from ...words import counted, number
from . import drivers
from .evidence import NewEvidence
from .evidence.precision import LENGTH_TOLERANCE
from .evidence.steps import squared_norms
from .layouts import choose_layout
from .paths import Paths

# Both lie above the largest dimension, so that time cannot be taken for the coordinates.
_TRIAL_STEPS = (200, 150)
_TRIAL_CALLS, _TRIAL_NUMBERS = 64, 2**15
# Steps of a path, and their share of the draws. Short paths show faults of the first steps and
# between paths; long ones show walls and overflow. Each is one above a power of 2, so that whole
# blocks fit even where n counts the points.
_PATHS = ((129, 3 / 16), (9, 1 / 16), (1025, 1 / 2), (2**14 + 1, 1 / 4))
# A chain that is soon absorbed says little after its first steps.
_BRIEF_PATHS = ((129, 1 / 4), (9, 1 / 2), (1025, 3 / 16), (2**14 + 1, 1 / 16))
# Where each call starts a program, the calls must be few.
_COSTLY_PATHS = ((2**16 + 1, 1.0),)
# The end point of one step is the step itself, and that of two shows dependence between steps.
_ENDS = ((1, 3 / 8), (2, 1 / 4), (7, 1 / 4), (32, 7 / 64), (256, 1 / 64))
SHORTEST_PATH = 9
# Calls that agree on this many expected surprises do so by luck less than once in 1e13 times.
_NO_LUCK = 30
# A trial call takes about as long as this many of the shorter calls for end points.
_ENDS_A_TRIAL = 10


class Calls:
    """The calls of a subject, after trial calls have shown what it returns.

    Attributes
    ----------
    ends, per_call, draws_per_call
        Whether a call gives end points; how many paths or end points; and how many draws.
    adjustable, plan
        Whether the number of steps can be chosen; the numbers to ask for, each with its share of
        the draws.
    repeats
        Whether all calls give the same result, so that one must be judged by itself.
    pace
        The seconds that a draw takes.
    """

    def __init__(
        self, subject: Code, new_evidence: NewEvidence, steps: int | None, findings: Findings
    ) -> None:
        self.subject, self._steps, self._findings = subject, steps, findings
        self._new_evidence, self._model = new_evidence, new_evidence()
        self._counted, self._recursive = "n" in subject.roles, False
        self.dim, self.usual_steps = self._model.dim, steps or _TRIAL_STEPS[0]
        costly = subject.run(drivers.prepare, reader=self._model.reader())
        self._find_layout()
        if not self.adjustable:
            self.plan: tuple[tuple[int, float], ...] = ((self.usual_steps, 1.0),)
        elif self.ends:
            self.plan = _ENDS
        else:
            self.plan = (
                _COSTLY_PATHS if costly else _BRIEF_PATHS if self._model.transient else _PATHS
            )
        same = self._find_seeding()
        self.one_end_point = self.repeats and self.ends and self.draws_per_call == 1
        self._origin = self._find_origin() if self.ends and self.adjustable and not same else None

    def once(self, n: int) -> Paths:
        """All that a single call gives."""
        return self._warn_of_length(self._collect(n, 1, once=True), n)

    def many(self, n: int, draws: int) -> Paths:
        """Exactly `draws` steps or end points, from calls for `n` steps."""
        steps = min(n, self.usual_steps) if self._recursive else n
        try:
            paths = self._warn_of_length(self._collect(steps, draws), steps).head(draws)
        except SubjectError as error:
            # Code that recurses at each step is right, but Python allows it only short paths.
            if error.raised != "RecursionError" or not self.adjustable or steps <= self.usual_steps:
                raise
            self._recursive = True
            self._findings.warnings.append(
                f"The subject runs out of recursion depth at {n:,} steps, so it was asked for at "
                f"most {self.usual_steps}."
            )
            return self.many(n, draws)
        return paths if self._origin is None else replace(paths, points=paths.points - self._origin)

    def _collect(self, n: int, draws: int, *, once: bool = False) -> Paths:
        reply = self.subject.run(drivers.collect, n=n, draws=draws, layout=self._layout, once=once)
        lengths, asked = reply["lengths"], n if self._counted or self._steps else None
        stopped = bool(np.ptp(lengths) or (asked and not self.ends and lengths[0] < asked))
        return Paths(reply["points"], lengths, tuple(reply["labels"]), asked, self.ends, stopped)

    def _warn_of_length(self, paths: Paths, n: int) -> Paths:
        lengths, warnings = paths.lengths, self._findings.warnings
        miscounted = lengths.max() > n + 1 or (lengths.min() < n and not self._model.transient)
        if self._counted and miscounted and not self.ends and not warnings:
            odd = int(lengths[np.argmax(np.abs(lengths - n - 0.5))])
            warnings.append(
                f"Asked for {counted(n, 'step')}, the subject returned a path of "
                f"{counted(odd, 'point')}."
            )
        return paths

    def _find_layout(self) -> None:
        """The axis of time is the one whose length changes with n, or from call to call."""
        subject, steps, transient = self.subject, self._steps, self._model.transient
        position = subject.position
        first = self._trial(self.usual_steps)
        with subject.replaying(position):
            again = subject.run(drivers.extremes, n=self.usual_steps, calls=1)[0]
        self._first = first["arrays"][0], first["copies"], again, subject.last_run
        arrays = first["arrays"]
        if self._counted or transient:
            # A path that stops on being absorbed may often be a single state.
            calls = _TRIAL_CALLS if transient and arrays[0].size < SHORTEST_PATH else 1
            n = steps + 2 if steps else _TRIAL_STEPS[1]
            arrays += subject.run(drivers.extremes, n=n, calls=calls)
        labels = self._labels = tuple(subject.run(drivers.labels))
        array = max(arrays, key=np.size)
        if not array.size:
            raise SubjectError("The subject returned an empty path.")
        if len({a.ndim for a in arrays}) > 1:
            raise SubjectError("The subject's results change their shape from call to call.")
        varying = [a for a in range(-array.ndim, 0) if len({x.shape[a] for x in arrays}) > 1]
        self._layout = choose_layout(
            array, labels, self._new_evidence, varying=varying, steps=steps, counted=self._counted
        )
        self.ends = self._layout.time is None
        self.adjustable = self._counted and not steps and (self.ends or bool(varying))
        self.per_call, points, _ = self._layout.arrange(array, self.dim).shape
        self.draws_per_call = self.per_call * max(1, points - 1)

    def _trial(self, n: int) -> dict[str, Any]:
        return self.subject.run(drivers.trial, n=n, calls=_TRIAL_CALLS, numbers=_TRIAL_NUMBERS)

    def _find_seeding(self) -> bool:
        """Calls that agree cannot be joined. Where they may agree by luck, that is no fault."""
        array, copies, again, seconds = self._first
        same = bool(copies) and (not self.ends or self._ends_are_fixed())
        fixed = same and (self.ends or copies * self._non_modal(array) > _NO_LUCK)
        self.repeats = fixed or (same and not self._model.transient)
        replay = Agreement.EXACT if np.array_equal(array, again, equal_nan=True) else Agreement.NONE
        self.seeding = Seeding(replay, fixed, self.subject.takes)
        self.pace = seconds / self.draws_per_call / (_ENDS_A_TRIAL if self.ends else 1)
        return same

    def _non_modal(self, array: NDArray[Any]) -> float:
        evidence = self._new_evidence()
        evidence.add(Paths.of(self._layout.arrange(array, self.dim), self._labels))
        return evidence.non_modal

    def _ends_are_fixed(self) -> bool:
        counts = [n for n, _ in _ENDS[:-1]] if self.adjustable else []
        return self._model.random and all(self._trial(n)["copies"] for n in counts)

    def _find_origin(self) -> Floats | None:
        """End points after one step lie on a sphere, whose centre is where the walk starts."""
        if (step := self._model.step_length) is None:
            return None
        x = self._collect(1, 64 + 16 * self.dim).points / step
        if not np.isfinite(x).all() or np.allclose(squared_norms(x), 1, atol=0.1):
            return None
        offsets = x - x[0]
        centre, _, rank, _ = np.linalg.lstsq(2 * offsets, squared_norms(offsets))
        if rank < self.dim or np.abs(squared_norms(offsets - centre) - 1).max() > LENGTH_TOLERANCE:
            return None
        origin = np.round(x[0] + centre, 9) * step
        self._findings.notes.append(f"The walk starts at ({', '.join(map(number, origin[:6]))}).")
        return origin
