"""Where a kernel's chains come from: short ones from exact starts, or else a few long ones."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.experiment import Source
from ...engine.schedule import Schedule, totals_up_to
from ...errors import NoEvidenceError
from ...options import Options
from ..mcmc.mixing import moved
from ..mcmc.reference import Reference
from ..mcmc.source import RUNS, Runs, RunSource
from ..mcmc.starts import Starts, States
from .stepper import Stepper

# Chains of one step would give the most evidence for each step. Longer ones also show what a kernel
# does only in turns, and spread the cost of a start and of the counting.
STEPS = 4
# The most steps by default: for single numbers, for vectors, and where each chain needs its data.
MOST_STEPS, MOST_VECTOR_STEPS, MOST_BAYES_STEPS = 2**21, 2**20, 2**18
MIN_STEPS = 4096
_TOTALS = (2**10, 2**13, 2**15, 2**17, 2**18)
_NUMBERS_AT_ONCE = 2**18


class Walks(NamedTuple):
    """The `paths` from each `start`: forward in time and, for the rank test, backward too."""

    start: States
    paths: list[NDArray[Any]]
    stray: str


class ShortRuns(Source[Walks]):
    """Chains of `STEPS` steps. With `reversible`, `rng` places the exact draw within each."""

    def __init__(
        self, stepper: Stepper, starts: Starts, rng: np.random.Generator, *, reversible: bool
    ) -> None:
        self.subject, self.pace = stepper.subject, stepper.pace
        self.seeding = stepper.seeding(is_wrong=False)
        self.stepper, self.starts, self.rng, self.reversible = stepper, starts, rng, reversible

    def schedule(self, options: Options) -> Schedule:
        """Overtime doubles the budget twice, if the starts last that long."""
        starts, supply = self.starts, STEPS * self.starts.most
        most = MOST_VECTOR_STEPS if starts.law.shape else MOST_STEPS
        budget = options.budget(MOST_BAYES_STEPS if starts.pilot.data else most)
        budget = int(min(budget, supply)) // STEPS * STEPS
        if not budget:
            raise NoEvidenceError(f"Too few draws: a pass needs at least {MIN_STEPS:,}.")
        overtime = [total for total in (2 * budget, 4 * budget) if total < supply]
        return Schedule.sequential(totals_up_to(budget, _TOTALS), MIN_STEPS, overtime)

    def draw(self, count: int) -> Iterator[Walks]:
        most = max(256, _NUMBERS_AT_ONCE // math.prod(self.starts.law.shape) // STEPS)
        for done in range(0, count // STEPS, most):
            places: Any = [min(most, count // STEPS - done)]
            if self.reversible:
                places = self.rng.multinomial(places[0], np.full(STEPS + 1, 1 / (STEPS + 1)))
            for place in np.flatnonzero(places).tolist():
                start, behind = self.starts.draw(int(places[place])), min(place, STEPS - place)
                # Under detailed balance, a step back in time is a step of the kernel too.
                paths = [self._walk(start, steps) for steps in (STEPS - behind, behind) if steps]
                yield Walks(start, paths, self.stepper.stray)

    def _walk(self, start: States, steps: int) -> NDArray[Any]:
        law, paths = self.starts.law, self.stepper.walk(start.x, steps, start.data)
        return law.canonical(paths.reshape(-1, *law.shape)).reshape(paths.shape)


class LongRuns(RunSource):
    """For a target without exact draws. Each stage goes on from where the last one ended."""

    def __init__(self, stepper: Stepper, reference: Reference) -> None:
        self.subject, self.pace = stepper.subject, stepper.pace
        self._stepper, self._states = stepper, reference.starting_states(RUNS)

    def runs(self, count: int) -> Runs:
        chains = self._stepper.walk(self._states, max(1, count // RUNS))
        self._states = chains[:, -1]
        # A deterministic map that keeps a law never brings a moving state to rest.
        at_rest = chains.shape[1] > 1 and not moved(chains[:, -2:]).any()
        self.seeding = self._stepper.seeding(is_wrong=at_rest)
        return Runs(chains)
