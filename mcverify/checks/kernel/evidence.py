"""The evidence on a kernel: short chains from exact starts, counted in constant memory."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...stats.rounding import Rounding
from ..iid.design import Design
from ..iid.sample import Sample
from ..mcmc.precision import is_coarse, is_discrete, rounded, rounding_of
from ..mcmc.starts import Starts
from ..mcmc.statistics import Columns, Partition, coordinate_names, partitions_of
from . import OWN_CHECKS
from .flows import Flow
from .source import Walks

_CELLS, _CELLS_OF_MANY, _MANY = 128, 48, 64
_MOST_CHOSEN = 12
# The numbers that are kept of the end points, and the values that show how a coordinate is rounded.
_KEPT, _EXAMINED = 2**20, 2**11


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
    `discrete` says which coordinates of the target are so, and `ends` holds the first end points.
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
        self._exact = starts.pilot.x.reshape(len(starts.pilot), -1).T
        self.discrete = [self.law.discrete or is_discrete(column) for column in self._exact]
        self.roundings = [Rounding() for _ in self.names]
        self.ends = starts.pilot.x[:0]
        self.count = self._moved = self._examined = 0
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
        if self.count >= 4 * self._examined and not self.law.discrete:
            self._examined = self.count or 1
            self._infer_roundings(walks.start.x, walks.paths[0])
        # A start that the kernel has only rounded has not moved. All states are rounded alike,
        # which keeps the tests valid whatever the rounding.
        ahead, *behind = (rounded(x, self.roundings).astype(x.dtype) for x in walks.paths)
        start = walks.start.at(rounded(walks.start.x, self.roundings))
        statistics = self._starts.statistics
        before, after = statistics(start), statistics(start.at(ahead[:, -1]))
        for name, flow in self.flows.items():
            flow.add(before[name], after[name])
        if self.law.can_sample:
            self.end_points = self.end_points or Sample(Design(self.law, ahead[:, -1], self.rng))
            self.end_points.stray = walks.stray
            self.end_points.add(ahead[:, -1])
        if self.ends.size < _KEPT:
            self.ends = np.concatenate([self.ends, ahead[:, -1]])
        along: list[Columns] = []
        if self.reversible:
            between = np.concatenate([ahead[:, :-1], *behind], axis=1).swapaxes(0, 1)
            along = [before, *(statistics(start.at(x)) for x in between), after]
        x, first, end = (v.reshape(len(v), -1) for v in (start.x, ahead[:, 0], ahead[:, -1]))
        at_once = x != first
        self.count, self._moved = self.count + len(x), self._moved + int(at_once.any(axis=1).sum())
        batch = Transitions(x, end, at_once | (x != end), along)
        for accumulator in self._accumulators.values():
            accumulator.add(batch)

    def _infer_roundings(self, start: NDArray[Any], path: NDArray[Any]) -> None:
        """From the values that the kernel has made. A coarse grid is a fault, and no rounding."""
        x = path.reshape(*path.shape[:2], -1)
        made = x != start.reshape(len(start), 1, -1)
        for i, exact in enumerate(self._exact):
            found = rounding_of(x[..., i][made[..., i]][:_EXAMINED], exact)
            usable = found.is_float or not (self.discrete[i] or is_coarse(found, exact))
            self.roundings[i] = found if usable else Rounding()
