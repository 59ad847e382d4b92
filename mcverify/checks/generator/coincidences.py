"""Counts of rare coincidences, in far more cells than there are values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from ...words import amount
from .forms import Values
from .outcome import Harm, StreamOutcome


@dataclass(frozen=True)
class Coincidences:
    """`observed` coincidences of `what`. Their mean is at most `expected` times `inflation`.

    Each collision leaves one cell fewer occupied, which lowers the mean by at most `load`: the
    number of keys over the number of cells. With `load` None, too few are not tested for.
    """

    what: str
    observed: int
    expected: float
    load: float | None = None
    inflation: float = 1
    harm: Harm = "standard"

    @classmethod
    def among(cls, what: str, keys: Values, cells: float) -> Self:
        """Collisions. Key i, from 0, meets an occupied cell with a chance of at most i / cells."""
        n = len(keys)
        return cls(what, ties(keys), n * (n - 1) / 2 / cells, n / cells)

    def __add__(self, other: Self) -> Self:
        return replace(
            self,
            observed=self.observed + other.observed,
            expected=self.expected + other.expected,
            load=None if self.load is None or other.load is None else max(self.load, other.load),
            inflation=max(self.inflation, other.inflation),
        )

    @property
    def message(self) -> str:
        return f"{self.what}: {self.observed:,}, where {amount(self.expected)} were expected."

    def outcomes(self) -> Iterator[StreamOutcome]:
        most = self.expected * self.inflation
        pvalue = _chernoff(max(self.observed, most), most)
        yield StreamOutcome(pvalue, self.message, basis="bound", harm=self.harm)
        if self.load is not None:
            least = self.expected - self.observed * self.load
            yield self.too_few(_chernoff(self.observed, least) if self.observed < least else 1.0)

    def too_few(self, pvalue: float) -> StreamOutcome:
        return StreamOutcome(pvalue, self.message, basis="bound")


def ties(keys: Values) -> int:
    """How many keys equal an earlier one. They are sorted in place."""
    keys.sort()
    return int(np.count_nonzero(keys[1:] == keys[:-1]))


def _chernoff(count: float, mean: float) -> float:
    """Either tail of a count of events whose chances, each given the past, add up to `mean`."""
    return math.exp(-special.kl_div(count, mean))
