"""Long chains as their checks see them: how they are rounded, how they mix, and how they fit."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats.rounding import Rounding, infer_rounding
from .comparison import Comparison
from .faults.moves import Moves, rejections_dropped
from .mixing import MIN_LENGTH, Mixing, estimate_mixing, thinning, with_slowest_direction
from .reference import Reference
from .source import Runs
from .statistics import Columns, coordinate_names, partitions_of, robust_units, statistics_of

_CELLS = 48
_EXACT_PER_EFFECTIVE, _FEWEST_EXACT, _MOST_EXACT_NUMBERS = 4, 2**14, 2**20
_LATE_STATES = 2**14
# Tolerance: independent draws have an autocorrelation time of 1, and an estimate below this.
_CORRELATED = 1.3
# Tolerance: the coarsest rounding in standard deviations, and the fewest values of a coordinate.
_COARSEST, _FEWEST_VALUES = 0.25, 12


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
        self.reference.locate(self._late)
        return self.reference.pilot

    @cached_property
    def roundings(self) -> list[Rounding]:
        columns = self._late.reshape(len(self._late), -1).T
        return [Rounding() if self.law.discrete else infer_rounding(x) for x in columns]

    @cached_property
    def too_coarse(self) -> str:
        """In words, a coordinate of a continuous target whose values are too coarse to test."""
        columns = self._late.reshape(len(self._late), -1).T.astype(float)
        each = zip(coordinate_names(self.law.shape), self.roundings, columns, strict=True)
        for name, rounding, x in () if self.law.discrete else each:
            few = 1 < len(np.unique(x)) < _FEWEST_VALUES
            if few or np.median(rounding.step(x)) > _COARSEST * robust_units(x)[1]:
                return f"The values of {name} are {'very few' if few else rounding}"
        return ""

    @cached_property
    def like_accepted_moves(self) -> bool:
        """Whether the chains look like Metropolis's with the rejected steps left out."""
        if self.mixing is None or self.mixing.time < _CORRELATED or self.pilot is None:
            return False
        return rejections_dropped(Moves(self.kept, self.law), self.pilot, np.random.default_rng(0))

    def analyse(self) -> None:
        law, stride = self.law, thinning(self.values)
        pilot = self._late if self.pilot is None else self.pilot
        states, statistics = np.nan_to_num(self.values[:, ::stride]), statistics_of(law, pilot)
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
        if self.pilot is not None:
            most = max(_FEWEST_EXACT, _MOST_EXACT_NUMBERS // pilot[0].size)
            count = int(np.clip(_EXACT_PER_EFFECTIVE * mixing.effective, _FEWEST_EXACT, most))
            self.exact = self._rounded(self.reference.draws(count))
            partitions = partitions_of(statistics(self._rounded(pilot)), law, _CELLS)
            kept = {name: values[:, mixing.burn_in :] for name, values in series.items()}
            self.comparison = Comparison(partitions, kept, statistics(self.exact), mixing)

    @cached_property
    def _late(self) -> NDArray[Any]:
        """States from all over the second half."""
        count, length = self.values.shape[:2]
        return self._states(self.values[:, length // 2 :: 1 + count * length // (2 * _LATE_STATES)])

    def _states(self, chains: NDArray[Any]) -> NDArray[Any]:
        return chains.reshape(-1, *self.law.shape)

    def _rounded(self, exact: NDArray[Any]) -> NDArray[Any]:
        """Exact draws, rounded as a saved chain was."""
        x = exact.reshape(len(exact), -1).astype(float)
        for column, rounding in zip(x.T, self.roundings, strict=True):
            if rounding.form in ("grid", "digits"):
                half = rounding.step(column) / 2
                column[:] = rounding.boundary(column + half) - half
            elif rounding.form != "double":
                column[:] = column.astype(np.float32 if rounding.form == "single" else np.float16)
        return x.reshape(exact.shape)
