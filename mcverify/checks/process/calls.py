"""Find out how a subject returns its paths, and ask it for more."""

from functools import partial

import numpy as np
from numpy.random import Generator

from ...engine.findings import Findings
from ...engine.seeding import Output, probe
from ...engine.timing import trial_calls
from ...errors import SubjectError
from ...stats.counts import Floats
from ...subjects.base import Code
from ...words import counted
from . import counts, drivers
from .evidence import NewEvidence
from .guesses import Guesses, Question
from .layouts import choose_layout
from .origins import assume_origin, choose_start
from .paths import Paths

# Both lie above the largest dimension, so that time cannot be taken for the coordinates.
_TRIAL_STEPS = (200, 150)
_TRIAL_CALLS = 64
# The draws in each trial of the seed. The later ones are for models whose moves are nearly sure.
_PROBE_STEPS, _PROBE_ENDS = (1, 2**10, 2**14), (2**4, 2**7, 2**11)
# End points are tried after few steps: after many, a chain may be absorbed for sure.
_PROBE_COUNTS = (1, 2, 7, 32)
SHORTEST_PATH = 9


class Calls:
    """The calls of a subject, after trial calls have shown what it returns.

    Attributes
    ----------
    ends, per_call, draws_per_call
        Whether a call gives end points; how many paths or end points; and how many draws.
    adjustable
        Whether the number of steps can be chosen.
    repeats
        Whether all calls give the same result, so that one must be judged by itself.
    pace
        The seconds that a draw takes.
    """

    def __init__(
        self,
        subject: Code,
        new_evidence: NewEvidence,
        steps: int | None,
        guesses: Guesses,
        findings: Findings,
        rng: Generator,
    ) -> None:
        self.subject, self._steps, self._findings = subject, steps, findings
        self._new_evidence, self._model = new_evidence, new_evidence()
        self._counted, self._recursive = "n" in subject.roles, False
        self.dim, self.usual_steps = self._model.dim, steps or _TRIAL_STEPS[0]
        self._guesses, self._rng, self._stage = guesses, rng, 0
        self._start: Floats | None = None
        reader = self._model.reader()
        reader.guesses = Guesses(guesses.forced)
        costly = subject.run(drivers.prepare, reader=reader)
        self._find_layout()
        self._bands: counts.Bands = counts.BRIEF_PATHS if self._model.transient else counts.PATHS
        if not self.adjustable:
            self._bands = [(self.usual_steps, self.usual_steps, 1.0)]
        elif self.ends:  # End points are pooled by their number of steps, so those are drawn once.
            self._bands = counts.draw_once(counts.ENDS, rng)
        elif costly:
            self._bands = counts.COSTLY_PATHS
        self._find_seeding()
        self.one_end_point = self.repeats and self.ends and self.draws_per_call == 1
        self._start = self._find_start()

    def plan(self) -> counts.Plan:
        """The numbers of steps to ask for in the next stage, each with its share of the draws."""
        self._stage += 1
        return counts.draw_plan(self._bands, self._rng, self._stage)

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
        return paths

    def _collect(self, n: int, draws: int, *, once: bool = False) -> Paths:
        reply = self.subject.run(drivers.collect, n=n, draws=draws, layout=self._layout, once=once)
        lengths, asked = reply["lengths"], n if self._counted or self._steps else None
        stopped = bool(np.ptp(lengths) or (asked and not self.ends and lengths[0] < asked))
        labels = tuple(reply["labels"])
        return Paths(reply["points"], lengths, labels, asked, self.ends, stopped, start=self._start)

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
        self._guesses.asked.update(subject.run(drivers.guesses))
        array = max(arrays, key=np.size)
        if not array.size:
            raise SubjectError("The subject returned an empty path.")
        if len({a.ndim for a in arrays}) > 1:
            raise SubjectError("The subject's results change their shape from call to call.")
        varying = [a for a in range(-array.ndim, 0) if len({x.shape[a] for x in arrays}) > 1]
        self._layout = choose_layout(
            array,
            self._new_evidence,
            self._guesses,
            varying=varying,
            steps=steps,
            counted=self._counted,
        )
        self.ends = self._layout.time is None
        self.adjustable = self._counted and not steps and (self.ends or bool(varying))
        self.per_call, points, _ = self._layout.arrange(array, self.dim).shape
        self.draws_per_call = self.per_call * max(1, points - 1)

    def _find_seeding(self) -> None:
        subject, paces = self.subject, []
        outputs: dict[int, list[Floats]] = {}
        tried = _PROBE_COUNTS if self.ends and self.adjustable else [self.usual_steps]

        def trial(draws: int) -> Output:
            before = subject.seconds
            with trial_calls(subject, self._call_seconds * max(1, draws / self.draws_per_call)):
                batches = [self._collect(n, -(-draws // len(tried))) for n in tried]
            paces.append((subject.seconds - before) / sum(batch.draws for batch in batches))
            points = np.concatenate([batch.points for batch in batches])
            outputs.setdefault(draws, []).append(points)
            return Output(points, sum(map(self._surprisal, batches)))

        planned = _PROBE_ENDS if self.ends else _PROBE_STEPS
        sizes = sorted({max(draws, self.draws_per_call) for draws in planned})
        with subject.aside("seeding"):
            self.seeding = probe(subject, [partial(trial, draws) for draws in sizes])
        self.pace = min(paces)
        first, *others = outputs[max(outputs)]
        agreed = all(np.array_equal(first, other, equal_nan=True) for other in others)
        self.repeats = self.seeding.fixed or (agreed and self._may_be_copies())

    def _may_be_copies(self) -> bool:
        """Trials that all agree may be copies even where luck cannot be ruled out."""
        if not self._model.random:
            return not (self.ends or self._model.transient)
        answers = {"the trial calls may have agreed through a fixed seed, so one is judged": True}
        if self._model.transient and not self.ends:  # One path of such a chain tells little.
            answers = {"the trial calls agreed by chance, and no seed is fixed": False, **answers}
        return self._guesses.choose(Question.SEED, answers)

    def _surprisal(self, paths: Paths) -> float:
        """End points are independent, so their own frequencies give a second bound."""
        empirical = Output.of_independent(paths.points).surprisal if self.ends else 0.0
        return max(empirical, self._new_evidence().surprisal(paths))

    def _find_start(self) -> Floats | None:
        if not self.ends or self._model.step_length is None:
            return None
        if self.adjustable:
            ends = self._collect(1, 64 + 16 * self.dim)
            return choose_start(ends, self._new_evidence, self._guesses)
        if self._steps:
            ends = self._collect(self._steps, _TRIAL_CALLS)
            assume_origin(ends, self._model, self._guesses)
        return None
