"""Where chains come from: independent runs of a function where it can give them, or saved ones."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...engine.experiment import Saved
from ...engine.findings import Findings
from ...engine.schedule import Schedule
from ...engine.seeding import Agreement, Output
from ...engine.timing import trial_calls
from ...errors import SubjectError, SubjectTimeoutError
from ...options import Options
from ...subjects.base import Code, Data
from ...targets.law import Law
from ..mcmc.drivers import Densities
from ..mcmc.mixing import moved
from ..mcmc.reference import Reference
from ..mcmc.seeding import before_first_call, probe_with_state
from ..mcmc.source import MAX_NUMBERS, RUNS, Runs, RunSource
from ..mcmc.states import StateSpace
from . import drivers
from .layout import chains_in

# A burn-in that is cut off inside the subject can leave nothing of a short run.
_TRIAL_LENGTHS = (256, 2**12, 2**15, 2**18)
_FEWEST_STATES = 32
# Runs of a fixed length all carry the same trace of their start, which more of them would magnify.
_MOST_FIXED_RUNS = 1024
_LONGER_TRIAL = 16
_WINDOW, _WINDOWS = 8, 2**12


class _ProbeRun(NamedTuple):
    asked: int
    chains: NDArray[Any]
    seconds: float


class FunctionRuns(RunSource):
    """Calls of a function that returns chains."""

    def __init__(self, subject: Code, reference: Reference, densities: Densities) -> None:
        self.subject, self._reference, self._stray = subject, reference, ""
        law = reference.law
        subject.run(drivers.prepare, shape=law.shape, labels=law.labels, densities=densities)
        before_first_call(subject)
        self._start, self._grows = self._starts(1), "n" in subject.roles
        self._trials: list[_ProbeRun] = []
        factors = (1, _LONGER_TRIAL) if self._grows else (1,)
        self.seeding = probe_with_state(subject, [partial(self._trial, k) for k in factors])
        (asked, first, _), (_, _, seconds) = self._trials[:2]
        self._ragged = len({chains.shape for n, chains, _ in self._trials if n == asked}) > 1
        # Runs that agree are not pooled, even where that may be luck. Two chains that stand still
        # are equal whatever their seeds.
        replayed, other = (chains for _, chains, _ in self._trials[-2:])
        alike = np.array_equal(replayed, other) and bool(moved(other).any())
        self._alone = self.seeding.fixed or (alike and self.seeding.replay != Agreement.NONE)
        self._runs = 1 if self._alone or len(first) >= RUNS else RUNS
        self._shortest, self.smallest = asked, first.shape[0] * first.shape[1]
        self._per_step = max(len(first), round(self.smallest / asked))
        self.pace = seconds / max(self.smallest, asked * self._grows)
        if self._grows:
            self.smallest = asked * self._per_step * self._runs

    @property
    def repeats_itself(self) -> bool:
        """Whether there is no more to be had than one call gives."""
        return self._alone and not self._grows

    def runs(self, count: int) -> Runs:
        runs, n = self._runs, max(self._shortest, count // (self._runs * self._per_step))
        if not self._grows and not self._alone:
            runs = int(np.clip(count // self.smallest, 1, _MOST_FIXED_RUNS))
        found = [self._one(n, start[None]) for start in self._starts(runs)]
        shortest = min(chains.shape[1] for chains in found)
        self._ragged |= any(chains.shape[1] > shortest for chains in found)
        values = np.concatenate([chains[:, :shortest] for chains in found])
        return Runs(values, self._stray, self._ragged)

    def _starts(self, count: int) -> NDArray[Any]:
        if "x0" in self.subject.roles:
            return self._reference.starting_states(count)
        return np.zeros((count, *self._reference.law.shape))

    def _trial(self, factor: int) -> Output:
        """A run of `factor` times the least count that gives a chain."""
        if self._trials:
            n = factor * self._trials[0].asked
            with trial_calls(self.subject, factor * self._trials[0].seconds):
                chains = self._one(n, self._start)
        else:
            n, chains = self._first_run()
        self._trials.append(_ProbeRun(n, chains, self.subject.last_run))
        return Output(chains, _surprisal(chains[0], discrete=self._reference.law.discrete))

    def _first_run(self) -> tuple[int, NDArray[Any]]:
        errors, counted = [], "n" in self.subject.roles
        for n in _TRIAL_LENGTHS if counted else _TRIAL_LENGTHS[:1]:
            try:
                reply = self.subject.run(drivers.one_run, n=n, start=self._start)
            except SubjectTimeoutError:
                raise
            except SubjectError as error:
                errors.append(error)
                if len(errors) > 2:
                    break
                continue
            chains = reply["chains"]
            if chains.shape[1] >= _FEWEST_STATES or (chains.shape[1] and not counted):
                self._grows |= reply["lazy"]
                return n, chains
            few = f"The subject returned too few states: {chains.shape[1]:,}"
        if errors:
            raise errors[0]
        raise SubjectError(f"{few} when asked for {n:,}." if counted else f"{few}.")

    def _one(self, n: int, start: NDArray[Any]) -> NDArray[Any]:
        reply = self.subject.run(drivers.one_run, n=n, start=start)
        self._stray = reply["stray"]
        return reply["chains"]


def _surprisal(chain: NDArray[Any], *, discrete: bool) -> float:
    """A low estimate of -log of the chance that another run repeats this one.

    It counts the distinct windows of 8 increments, of which a deterministic cycle or rotation has
    few. A rare event adds up to 8 windows. Among discrete states it may recur, and is taken to do
    so with a chance of at most e^-2.
    """
    increments = np.diff(chain[:_WINDOWS].astype(float), axis=0).astype(np.float32)
    if len(increments) < _WINDOW:
        return 0.0
    windows = {window.tobytes() for window in sliding_window_view(increments, _WINDOW, axis=0)}
    return len(windows) * (2 / _WINDOW if discrete else 1)


def saved_runs(data: Data, law: Law, options: Options) -> Runs:
    space = StateSpace(law.shape, law.labels)
    chains = chains_in(data.table if law.shape else data.values, space)
    if options.draws is not None:
        chains = chains[:, : options.draws // len(chains)]
    return Runs(chains, space.stray)


def single_look(runs: Runs, findings: Findings) -> tuple[Saved[Runs], Schedule]:
    """For chains that cannot grow. The check ``mixing`` says whether they are too short."""
    if (stride := -(-runs.values.size // MAX_NUMBERS)) > 1:
        runs = runs._replace(values=runs.values[:, ::stride])
        findings.notes.append(f"To fit in memory, the chains were thinned to 1 state in {stride}.")
    steps = runs.values.shape[0] * runs.values.shape[1]
    return Saved(runs, steps), Schedule.single(steps, minimum=0)
