"""Long chains as their checks see them: how they are rounded, how they mix, and how they fit."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats.counts import Floats
from ...stats.rounding import Rounding
from .comparison import Comparison
from .faults.moves import Moves, rejections_dropped
from .mixing import MIN_LENGTH, Mixing, estimate_mixing, thinning, with_slowest_direction
from .neighbourhood import neighbourhood
from .precision import is_coarse, is_discrete, rounded, rounding_of
from .reference import Reference
from .source import Runs
from .statistics import (
    Columns,
    chosen_pairs,
    coordinate_names,
    most_suspicious_pair,
    partitions_of,
    statistics_of,
)

_CELLS = 48
_EXACT_PER_EFFECTIVE, _FEWEST_EXACT, _MOST_EXACT_NUMBERS = 4, 2**14, 2**20
_LATE_STATES = 2**14
# Tolerance: independent draws have an autocorrelation time of 1, and an estimate below this.
_CORRELATED = 1.3
# Tolerance: the fewest values of a continuous coordinate.
_FEWEST_VALUES = 12


class Chains:
    """The `values` of one stage's runs, of shape ``(chains, steps, *law.shape)``.

    `analyse` sets each statistic's `series`, and `mixing`. If the chains' law can be tested, it
    sets `thinned`, the states to test; and if there are `exact` draws, their `comparison` too.
    """

    def __init__(self, runs: Runs, reference: Reference) -> None:
        self.reference, self.law = reference, reference.law
        self.stray, self.ragged = runs.stray, runs.ragged
        states = self.law.canonical(self._states(runs.values))
        self.values: NDArray[Any] = states.reshape(runs.values.shape)
        self.too_short = runs.values.shape[1] < 2 * MIN_LENGTH
        self.series: Columns = {}
        self.mixing: Mixing | None = None
        self.thinned: NDArray[Any] | None = None
        self.exact: NDArray[Any] | None = None
        self.exact_series: Columns = {}
        self.comparison: Comparison | None = None

    @property
    def burn_in(self) -> int:
        return 0 if self.mixing is None else self.mixing.burn_in * self.mixing.stride

    @property
    def kept(self) -> NDArray[Any]:
        return self.values[:, self.burn_in :]

    @cached_property
    def pilot(self) -> NDArray[Any] | None:
        """Exact draws that no test uses, if there are any. Ask only once the states are finite."""
        self.reference.locate(self.sample)
        return self.reference.pilot

    @cached_property
    def roundings(self) -> list[Rounding]:
        if self.law.discrete:
            return [Rounding() for _ in coordinate_names(self.law.shape)]
        return [rounding_of(x, exact) for x, exact in self._columns]

    @cached_property
    def too_coarse(self) -> str:
        """In words, a coordinate whose values are too coarse to test, and not the target's own."""
        each = zip(coordinate_names(self.law.shape), self.roundings, self._columns, strict=True)
        for name, rounding, (x, exact) in () if self.law.discrete else each:
            kept = len(np.unique(rounded(exact, [rounding]))) == len(np.unique(exact))
            if self.pilot is not None and is_discrete(exact) and kept:
                continue
            few = 1 < len(np.unique(x)) < _FEWEST_VALUES
            if few or is_coarse(rounding, x):
                return f"The values of {name} are {'very few' if few else rounding}"
        return ""

    @cached_property
    def statistics(self) -> Callable[[NDArray[Any]], dict[str, Floats]]:
        pilot = self.sample if self.pilot is None else self.pilot
        pairs = chosen_pairs(pilot[0].size, self.reference.options.generator("pairs"))
        return statistics_of(self.law, pilot, [*pairs, *filter(None, [self.suspect])])

    @cached_property
    def suspect(self) -> tuple[int, int] | None:
        """A pair of coordinates that was chosen by the chains themselves."""
        return None if self.pilot is None else most_suspicious_pair(self.sample, self.pilot)

    @cached_property
    def sample_series(self) -> Columns:
        return self.statistics(self.sample)

    @cached_property
    def local_comparison(self) -> Comparison:
        """The `comparison` within the modes that the chains visit, whatever their shapes."""
        assert self.comparison is not None
        assert self.thinned is not None
        assert self.exact is not None
        assert self.pilot is not None
        pilot = rounded(self.pilot, self.roundings)
        return self.comparison.within(*neighbourhood(self.law, self.thinned, self.exact, pilot))

    @cached_property
    def like_accepted_moves(self) -> bool:
        """Whether the chains look like Metropolis's with the rejected steps left out."""
        if self.mixing is None or self.mixing.time < _CORRELATED or self.pilot is None:
            return False
        return rejections_dropped(Moves(self.kept, self.law), self.pilot, np.random.default_rng(0))

    def analyse(self) -> None:
        law, stride, statistics = self.law, thinning(self.values), self.statistics
        pilot = self.sample if self.pilot is None else self.pilot
        states = np.nan_to_num(self.values[:, ::stride])
        self.series = series = {
            name: values.reshape(states.shape[:2])
            for name, values in statistics(self._states(states)).items()
        }
        fixed = (np.ptp(pilot, axis=0).ravel() == 0) & (self.pilot is not None)
        moving = [] if law.discrete else np.array(coordinate_names(law.shape))[~fixed].tolist()
        mixing = estimate_mixing(with_slowest_direction(series, states), moving, stride)
        self.mixing = mixing
        if self.too_coarse or not mixing.testable:
            return
        self.thinned = states[:, mixing.burn_in :]
        most = max(_FEWEST_EXACT, _MOST_EXACT_NUMBERS // pilot[0].size)
        count = int(np.clip(_EXACT_PER_EFFECTIVE * mixing.effective, _FEWEST_EXACT, most))
        exact = None if self.pilot is None else self.reference.draws(count)
        if exact is not None:
            self.exact = rounded(exact, self.roundings)
            self.exact_series = statistics(self.exact)
            partitions = partitions_of(statistics(rounded(pilot, self.roundings)), law, _CELLS)
            kept = {name: values[:, mixing.burn_in :] for name, values in series.items()}
            self.comparison = Comparison(partitions, kept, self.exact_series, mixing)

    @cached_property
    def sample(self) -> NDArray[Any]:
        """States from all over the second half."""
        count, length = self.values.shape[:2]
        return self._states(self.values[:, length // 2 :: 1 + count * length // (2 * _LATE_STATES)])

    @property
    def _columns(self) -> list[tuple[NDArray[Any], NDArray[Any]]]:
        """Each coordinate of the `sample`, with that of exact draws or else with itself."""
        both = (self.sample, self.sample if self.pilot is None else self.pilot)
        x, exact = (states.reshape(len(states), -1).T for states in both)
        return list(zip(x, exact, strict=True))

    def _states(self, chains: NDArray[Any]) -> NDArray[Any]:
        return chains.reshape(-1, *self.law.shape)
