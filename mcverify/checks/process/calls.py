"""Find out how a subject returns its paths, and ask it for more."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...engine.findings import Findings
from ...engine.seeding import Output, probe
from ...engine.timing import trial_calls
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
_TRIAL_CALLS = 64
# The draws in each trial of the seed. The later ones are for models whose moves are nearly sure.
_PROBE_STEPS, _PROBE_ENDS = (1, 2**10, 2**14), (2**4, 2**7, 2**11)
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
        self._find_seeding()
        self.one_end_point = self.repeats and self.ends and self.draws_per_call == 1
        unknown_origin = self.ends and self.adjustable and not self.repeats
        self._origin = self._find_origin() if unknown_origin else None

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
        arrays = subject.run(drivers.two_results, n=self.usual_steps, calls=_TRIAL_CALLS)
        self._call_seconds = subject.last_run
        if self._counted or transient:
            # A path that stops on being absorbed may often be a single state.
            calls = _TRIAL_CALLS if transient and arrays[0].size < SHORTEST_PATH else 1
            n = steps + 2 if steps else _TRIAL_STEPS[1]
            arrays += subject.run(drivers.extremes, n=n, calls=calls)
        labels = tuple(subject.run(drivers.labels))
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

    def _find_seeding(self) -> None:
        subject, paces = self.subject, []
        outputs: dict[int, list[Floats]] = {}
        # End points are tried after few steps: after many, a chain may be absorbed for sure.
        counts = [n for n, _ in self.plan[: len(_ENDS) - 1]] if self.ends else [self.usual_steps]

        def trial(draws: int) -> Output:
            before = subject.seconds
            with trial_calls(subject, self._call_seconds * max(1, draws / self.draws_per_call)):
                batches = [self._collect(n, -(-draws // len(counts))) for n in counts]
            paces.append((subject.seconds - before) / sum(batch.draws for batch in batches))
            points = np.concatenate([batch.points for batch in batches])
            outputs.setdefault(draws, []).append(points)
            return Output(points, sum(map(self._surprisal, batches)))

        planned = _PROBE_ENDS if self.ends else _PROBE_STEPS
        sizes = sorted({max(draws, self.draws_per_call) for draws in planned})
        with subject.aside("seeding"):
            self.seeding = probe(subject, [partial(trial, draws) for draws in sizes])
        self.pace = min(paces)
        # Trials that all agree may be copies even where luck cannot be ruled out, so they are not
        # pooled. The exceptions are an end point that is sure, and paths of a transient chain, one
        # of which would tell too little.
        first, *others = outputs[max(outputs)]
        agreed = all(np.array_equal(first, other, equal_nan=True) for other in others)
        suspect = self._model.random if self.ends else not self._model.transient
        self.repeats = self.seeding.fixed or (agreed and suspect)

    def _surprisal(self, paths: Paths) -> float:
        """End points are independent, so their own frequencies give a second bound."""
        empirical = Output.of_independent(paths.points).surprisal if self.ends else 0.0
        return max(empirical, self._new_evidence().surprisal(paths))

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
