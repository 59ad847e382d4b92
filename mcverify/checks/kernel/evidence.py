"""The evidence on a kernel: short chains from exact starts, counted in constant memory."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..iid.design import Design
from ..iid.sample import Sample
from ..mcmc.starts import Starts
from ..mcmc.statistics import Columns, Partition, coordinate_names, partitions_of
from . import OWN_CHECKS
from .flows import Flow
from .source import Walks

_CELLS, _CELLS_OF_MANY, _MANY = 128, 48, 64
_MOST_CHOSEN = 12


class Transitions(NamedTuple):
    """A batch of chains: their `start` and `end` states, and which coordinates have `changed`.

    `statistics` are those of the start, of the next state, and of the others. Without
    ``reversible`` there are none.
    """

    start: NDArray[Any]
    end: NDArray[Any]
    changed: NDArray[np.bool_]
    statistics: list[Columns]


class Accumulator:
    """Counts that one check keeps of every batch. Its file names the subclass as `ACCUMULATOR`."""

    def __init__(self, chains: "ShortChains") -> None:
        self.chains = chains

    def add(self, batch: Transitions) -> None:
        raise NotImplementedError


Counts = TypeVar("Counts", bound=Accumulator)


class ShortChains:
    """`count` chains: the `flows` of each statistic, the `end_points`, and the checks' own counts.

    `mixing` holds the flows that show how well the kernel mixes. `chosen` is a spread of the
    statistics for the tests of reversibility; its last is the log-density or the likelihood.
    """

    def __init__(self, starts: Starts, rng: np.random.Generator, *, reversible: bool) -> None:
        self._starts, self.law, self.rng, self.reversible = starts, starts.law, rng, reversible
        self.names, self.given_data = coordinate_names(self.law.shape), bool(starts.pilot.data)
        cells = _CELLS if len(self.names) <= _MANY else _CELLS_OF_MANY
        partitions = partitions_of(starts.statistics(starts.pilot), self.law, cells)
        self.flows = {name: Flow(partition) for name, partition in partitions.items()}
        self.mixing = {name: f for name, f in self.flows.items() if name not in starts.ignored}
        varied = [partition for partition in partitions.values() if len(partition.scores)]
        places = np.linspace(0, len(varied) - 1, min(len(varied), _MOST_CHOSEN) * reversible)
        self.chosen: list[Partition] = [varied[i] for i in places.round().astype(int)]
        self.end_points: Sample | None = None
        self.count = self._moved = 0
        named = (getattr(check.module, "ACCUMULATOR", None) for check in OWN_CHECKS)
        self._accumulators: dict[type, Any] = {kind: kind(self) for kind in named if kind}

    @property
    def acceptance_rate(self) -> float:
        """The share of the starts that the first step moves."""
        return self._moved / self.count

    def effective_sizes(self) -> dict[str, float]:
        """For each statistic, by its location or its scale, whichever mixes better."""
        drifts = {name: flow.drifts()[:2] for name, flow in self.mixing.items()}
        return {name: max(d.effective for d in found) for name, found in drifts.items() if found}

    def counts(self, kind: type[Counts]) -> Counts:
        """What a check's own accumulator has counted."""
        return self._accumulators[kind]

    def add(self, walks: Walks) -> None:
        start, ahead, statistics = walks.start, walks.paths[0], self._starts.statistics
        if not self.law.discrete and np.array_equal(ahead, ahead.astype(np.float32)):
            # A start that the kernel has only cast to single precision has not moved.
            start = start.at(start.x.astype(np.float32).astype(float))
        before, after = statistics(start), statistics(start.at(ahead[:, -1]))
        for name, flow in self.flows.items():
            flow.add(before[name], after[name])
        if self.law.can_sample:
            self.end_points = self.end_points or Sample(Design(self.law, ahead[:, -1], self.rng))
            self.end_points.stray = walks.stray
            self.end_points.add(ahead[:, -1])
        along: list[Columns] = []
        if self.reversible:
            between = np.concatenate([ahead[:, :-1], *walks.paths[1:]], axis=1).swapaxes(0, 1)
            along = [before, *(statistics(start.at(x)) for x in between), after]
        x, first, end = (v.reshape(len(v), -1) for v in (start.x, ahead[:, 0], ahead[:, -1]))
        at_once = _differs(x, first)
        self.count, self._moved = self.count + len(x), self._moved + int(at_once.any(axis=1).sum())
        batch = Transitions(x, end, at_once | _differs(x, end), along)
        for accumulator in self._accumulators.values():
            accumulator.add(batch)


def _differs(before: NDArray[Any], after: NDArray[Any]) -> NDArray[np.bool_]:
    """Where a state has changed by more than a cast to single precision."""
    return (before != after) & (before.astype(np.float32) != after)
