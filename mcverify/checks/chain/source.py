"""Where chains come from: independent runs of a function where it can give them, or saved ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.experiment import Saved
from ...engine.findings import Findings
from ...engine.schedule import Schedule
from ...errors import SubjectError, SubjectTimeoutError
from ...options import Options
from ...subjects.base import Code, Data
from ...targets.law import Law
from ..mcmc.drivers import Densities
from ..mcmc.reference import Reference
from ..mcmc.source import MAX_NUMBERS, RUNS, Runs, RunSource
from ..mcmc.states import StateSpace
from . import drivers
from .layout import chains_in

# A burn-in that is cut off inside the subject can leave nothing of a short run.
_TRIAL_LENGTHS = (256, 2**12, 2**15, 2**18)
_FEWEST_STATES = 32
# Runs of a fixed length all carry the same trace of their start, which more of them would magnify.
_MOST_FIXED_RUNS = 1024


class FunctionRuns(RunSource):
    """Calls of a function that returns chains."""

    def __init__(self, subject: Code, reference: Reference, densities: Densities) -> None:
        self.subject, self._reference, self._stray = subject, reference, ""
        law = reference.law
        subject.run(drivers.prepare, shape=law.shape, labels=law.labels, densities=densities)
        start = self._starts(1)
        asked, first, self._grows = self._trial(start)
        before = subject.seconds
        again = self._one(asked, start)
        # Two chains that stand still are equal whatever their seeds.
        self.fixed = np.array_equal(first, again) and bool((first[:, 1:] != first[:, :-1]).any())
        self._runs = 1 if self.fixed or len(first) >= RUNS else RUNS
        self._per_step = max(len(first), round(first.shape[0] * first.shape[1] / asked))
        self._shortest, self._ragged = asked, first.shape != again.shape
        self.smallest = first.shape[0] * first.shape[1]
        self.pace = (subject.seconds - before) / max(self.smallest, asked * self._grows)
        if self._grows:
            self.smallest = asked * self._per_step * self._runs

    @property
    def repeats_itself(self) -> bool:
        """Whether there is no more to be had than one call gives."""
        return self.fixed and not self._grows

    def runs(self, count: int) -> Runs:
        runs, n = self._runs, max(self._shortest, count // (self._runs * self._per_step))
        if not self._grows and not self.fixed:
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

    def _trial(self, start: NDArray[Any]) -> tuple[int, NDArray[Any], bool]:
        """The least count that gives a chain, that chain, and whether the count matters."""
        errors, counted = [], "n" in self.subject.roles
        for n in _TRIAL_LENGTHS if counted else _TRIAL_LENGTHS[:1]:
            try:
                reply = self.subject.run(drivers.one_run, n=n, start=start)
            except SubjectTimeoutError:
                raise
            except SubjectError as error:
                errors.append(error)
                if len(errors) > 2:
                    break
                continue
            chains = reply["chains"]
            if chains.shape[1] >= _FEWEST_STATES or (chains.shape[1] and not counted):
                return n, chains, counted or reply["lazy"]
            few = f"The subject returned too few states: {chains.shape[1]:,}"
        if errors:
            raise errors[0]
        raise SubjectError(f"{few} when asked for {n:,}." if counted else f"{few}.")

    def _one(self, n: int, start: NDArray[Any]) -> NDArray[Any]:
        reply = self.subject.run(drivers.one_run, n=n, start=start)
        self._stray = reply["stray"]
        return reply["chains"]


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
