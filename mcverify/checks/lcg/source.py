"""The runs of an implementation, or its saved output, each matched to the recurrence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...engine.experiment import Source
from ...engine.schedule import Schedule
from ...options import Options
from ...stats.congruence import Lcg
from ...subjects.base import Code, Data
from ..generator.drivers import Starts
from ..generator.forms import SEEDING, as_values
from ..generator.seeds import try_probe
from . import drivers
from .matching import Match, best_match

DEFAULT_STEPS, MAX_STEPS = 2**16, 2**22
# Tolerance: a pass needs so many values from each run.
MIN_STEPS = 8
# A run from each further state is short: it is there for its first steps.
_EXTRA_STEPS = 64


@dataclass(frozen=True)
class Trajectory:
    """The `values` from the state `seed`, if that is known. Too few have no `match`."""

    seed: int | None
    values: list[float]
    match: Match | None


class Runs(Source[Trajectory]):
    """One long run, and short ones from other states. They end at the first that goes wrong."""

    def __init__(self, given: Code | Data | None, lcg: Lcg, start: int) -> None:
        self.subject = given if isinstance(given, Code) else None
        self._given, self._lcg, self._start, self._drawn = given, lcg, start, 0

    def schedule(self, options: Options) -> Schedule:
        return Schedule.single(min(options.budget(DEFAULT_STEPS), MAX_STEPS), 0, "value")

    def draw(self, count: int) -> Iterator[Trajectory]:
        guess, departed = True, False
        for seed, steps in self._plan(count):
            values = self._values(self._start if seed is None else seed, steps)
            self._drawn += len(values)
            enough = len(values) >= MIN_STEPS
            match = best_match(self._lcg, values, seed, guess=guess) if enough else None
            yield Trajectory(seed, values, match)
            if match is None or match.length < len(values):
                departed = True
                break
            # Code that took one seed as its state must take the others so too.
            guess = match.first_step is None
        if self.subject is not None and self.subject.roles & {*SEEDING, "rng"}:
            self._probe(self.subject, failed=departed)

    def used(self, planned: int) -> int:
        return self._drawn

    def _probe(self, subject: Code, *, failed: bool) -> None:
        def draw(seeds: int, count: int) -> Starts:
            given = {"start": self._start, **vars(self._lcg)}
            return subject.run(drivers.starts, seeds=seeds, count=count, **given)

        found = try_probe(subject, draw, failed=failed, states=self._lcg.cycle(self._start)[1])
        # The state of an LCG is its seed, so code that always starts from one state ignores that.
        ignores_state = found and found.fixed and found.takes == "state"
        self.seeding = replace(found, takes="seed") if found and ignores_state else found

    def _plan(self, steps: int) -> list[tuple[int | None, int]]:
        """The seed and the length of each run."""
        if self.subject is None or not self.subject.roles & SEEDING:
            return [] if self._given is None else [(None, steps)]
        others = [x for x in _edge_states(self._lcg) if x != self._start]
        others = others if steps >= 8 * _EXTRA_STEPS else []
        rest = steps - _EXTRA_STEPS * len(others)
        return [(self._start, rest), *((x, _EXTRA_STEPS) for x in others)]

    def _values(self, start: int, count: int) -> list[float]:
        """All `int` if they are whole, whatever their type was."""
        if isinstance(self._given, Data):
            values = as_values(self._given.values)[:count].tolist()
        else:
            assert self.subject is not None
            reply = self.subject.run(drivers.outputs, count=count, start=start, **vars(self._lcg))
            values = reply["values"]
        return list(map(int if all(value % 1 == 0 for value in values) else float, values))


def _edge_states(lcg: Lcg) -> list[int]:
    """States that a long run may never meet: the largest, and the one before the largest a x."""
    states = [lcg.m - 1, lcg.m // 3 | 1]
    if math.gcd(lcg.a, lcg.m) == 1:
        states.append(-pow(lcg.a, -1, lcg.m) % lcg.m)
    return list(dict.fromkeys(states))
