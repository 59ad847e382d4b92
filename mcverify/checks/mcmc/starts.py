"""Exact starting states: from the target, or from a trusted sampler or sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...assumptions import Assumption
from ...errors import InputError, NoEvidenceError
from ...options import Options, derive_seed
from ...stats.autocorrelation import effective_size, normal_scores
from ...stats.counts import Floats
from ...targets.law import Law
from ...targets.trusted import TrustedSample
from ...words import counted
from ..iid.targets import law_of
from .statistics import chosen_pairs, statistics_of

# Tolerance: the estimated autocorrelation time of a few thousand independent draws is below this.
_CORRELATED = 1.5
# How often a run is judged again against a law that its states have shown to be incomplete.
MOST_REVISIONS = 4
_COLUMNS_TIMED, _FEWEST_TRUSTED = 16, 100


@dataclass(frozen=True)
class States:
    """States and, for Bayesian code, the `data` of each with numbers that summarise them."""

    x: NDArray[Any]
    data: Sequence[Any] | None = None
    summaries: Floats | None = None

    def __len__(self) -> int:
        return len(self.x)

    def at(self, x: NDArray[Any]) -> "States":
        return replace(self, x=x)


class Starts:
    """Up to `most` independent draws of `law`, by `sampler` if one is given.

    The `pilot` is apart from all of them. The statistics in `ignored` say nothing about mixing.
    """

    most, pilot_size = math.inf, 2**14
    ignored: frozenset[str] = frozenset()

    def __init__(self, law: Law, options: Options, sampler: object) -> None:
        self.law, self._source = law, _source_of(law, options, sampler)
        self._rng, self._stock = options.generator("starts"), None
        if isinstance(self._source, TrustedSample):
            self._stock = self._rng.permutation(_independent(self._source))
            self.pilot_size = min(self.pilot_size, len(self._stock) // 5)
            self.most = len(self._stock) - self.pilot_size
        self.pilot = self.draw(self.pilot_size)
        self.pairs = chosen_pairs(math.prod(law.shape), options.generator("pairs"))
        self._statistics = statistics_of(law, self.pilot.x, self.pairs)
        self._known = {each: (each.revision, each.misplaced) for each in (law, self._source)}

    @property
    def assumed(self) -> list[Assumption]:
        """What the exactness of the draws rests on."""
        return list(dict.fromkeys([*self._source.assumed, *self.law.assumed]))

    def misplaced(self, states: NDArray[Any]) -> float:
        """Mend a numerical law where `states` lie, and count all that were wrong since the pilot.

        That is infinite for a law that has changed, and keeps no count.
        """
        count = 0.0
        for law, (revision, misplaced) in self._known.items() if self.assumed else ():
            law.look_near(states.astype(float))
            if law.revision != revision:
                count += law.misplaced - misplaced or math.inf
        return count

    def draw(self, count: int) -> States:
        if self._stock is None:
            return States(self._source.sample(self._rng, count))
        drawn, self._stock = self._stock[:count], self._stock[count:]
        return States(drawn)

    def statistics(self, batch: States) -> dict[str, Floats]:
        return self._statistics(batch.x)


def _source_of(law: Law, options: Options, sampler: object) -> Law:
    source = law
    if sampler is not None:
        source = law_of(sampler, replace(options, seed=derive_seed(options.seed, "sampler")))
        if source.shape != law.shape:
            raise InputError(
                f"The sampler's draws have the shape {source.shape}, and the target's {law.shape}."
            )
    if not source.can_sample and not isinstance(source, TrustedSample):
        raise NoEvidenceError(
            f"There is no way to draw exactly from {law.text}. Give a sampler of it."
        )
    return source


def _independent(sample: TrustedSample) -> NDArray[Any]:
    """A trusted sample, thinned to every second autocorrelation time if it is a chain itself."""
    columns = sample.draws.reshape(len(sample.draws), -1).T[:_COLUMNS_TIMED].astype(float)
    if any(np.all(np.diff(column) >= 0) and np.ptp(column) for column in columns):  # Only sorted.
        return sample.draws
    time = max(len(column) / effective_size(normal_scores(column[None])) for column in columns)
    draws = sample.draws[:: math.ceil(2 * time) if time > _CORRELATED else 1]
    if len(draws) < _FEWEST_TRUSTED:
        raise NoEvidenceError(
            f"The trusted sample is worth only {counted(len(draws), 'independent draw')}."
        )
    return draws
