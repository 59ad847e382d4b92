"""For vectors: sums, differences, the radius, and correlations and tables of coordinates.

Null: the draws are independent draws of the target.

Statistic: the four tests of fit on scalar views of the vectors; rank correlations and contingency
tables of coordinates that a transform makes independent; and, against a second sample, joint
histograms of pairs and triples.

Validity: each view has a known law or a second sample, so its tests are those of a single
coordinate. Correlations use Freedman's inequality, and tables exact conditional tests, with
Bonferroni's correction over all.

Source: Cramer and Wold (1936); Rosenblatt (1952); Freedman (1975).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.correlation import EXACT_TERMS, Moments, correlation_test
from ....stats.counts import Floats
from ....stats.multinomial import contingency
from ....targets.vectors import some_pairs
from ....words import number
from ..axes import JOINT_LEVELS, ranks, thresholds
from ..design import IndependentParts
from ..sample import Accumulator, Batch, Sample
from . import chi_square, ks, moments, tails

FIT_TESTS = (ks.on_histogram, chi_square.on_histogram, tails.on_histogram, moments.on_histogram)


def test(sample: Sample, look: Look) -> Outcome | None:
    if not sample.design.law.shape:
        return None
    found, rng, alpha = sample.counts(_Dependence), look.rng, look.largest_share
    outcomes = [
        fit(view, rng, alpha).about(view.axis.name) for view in sample.derived for fit in FIT_TESTS
    ]
    if found.parts is not None:
        outcomes += found.parts.outcomes(rng, alpha)
    if found.grids:
        outcomes += found.grids[0].against(found.grids[1], rng, alpha)
    return bonferroni(outcomes)


class _Dependence(Accumulator):
    """The independent `parts` of a known law, or the `grids` of the draws and of trusted ones."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        design = sample.design
        self.parts = None if sample.brief or design.parts is None else _Parts(design.parts)
        self.grids: list[_Grids] = []
        if design.two_sample and design.law.shape and not sample.brief:
            edges = [thresholds(axis.cells, JOINT_LEVELS) for axis in design.coordinates]
            self.grids = [_Grids(edges), _Grids(edges)]

    def add(self, batch: Batch) -> None:
        if self.parts is not None:
            self.parts.add(batch.x)
        if self.grids:
            self.grids[0].add(batch.x)

    def add_trusted(self, x: Floats) -> None:
        if self.grids:
            self.grids[1].add(x)


ACCUMULATOR = _Dependence


def _groups(dim: int) -> list[tuple[int, ...]]:
    """Pairs, and triples, in which a dependence can hide from every pair."""
    triples = {(i, i + 1, i + 2) for i in (0, (dim - 3) // 2, dim - 3)} if dim > 2 else set()
    return [*some_pairs(dim), *sorted(triples)] if dim > 1 else []


def _names(group: tuple[int, ...]) -> str:
    names = [f"x[{i}]" for i in group]
    return f"{', '.join(names[:-1])} and {names[-1]}"


class _Grids:
    """Counts of pairs and triples of coordinates, each cut at its own `thresholds`."""

    def __init__(self, thresholds: list[Floats]) -> None:
        self._thresholds = thresholds
        self.tables = {
            g: np.zeros(JOINT_LEVELS ** len(g), np.int64) for g in _groups(len(thresholds))
        }

    def add(self, x: Floats) -> NDArray[np.uint8]:
        """Count `x`, and return its levels with a row for each coordinate."""
        columns = np.ascontiguousarray(x.T)
        codes = np.array(
            [ranks(c, edges) for c, edges in zip(columns, self._thresholds, strict=True)]
        )
        for group, table in self.tables.items():
            cells = np.ravel_multi_index(tuple(codes[list(group)]), (JOINT_LEVELS,) * len(group))
            table += np.bincount(cells, minlength=len(table))
        return codes

    def against(self, other: "_Grids", rng: np.random.Generator, alpha: float) -> Iterator[Outcome]:
        for group, table in self.tables.items():
            pvalue = contingency(np.array([table, other.tables[group]]), rng, alpha).pvalue
            yield Outcome(pvalue, f"The joint histogram of {_names(group)} is not the target's.")


class _Parts:
    """Coordinates that should be independent: all pairs by correlation, some by their tables."""

    def __init__(self, parts: IndependentParts) -> None:
        thresholds, self._of = parts.thresholds, parts.of
        self._grids, self._tables = _Grids(thresholds), parts.suit_tables
        self._after = ", once the target's own dependence is taken out," * parts.transformed
        self._tops = np.array([len(edges) for edges in thresholds], np.float32)[:, None]
        self._sums = np.zeros((2, len(thresholds)))
        self._products = np.zeros((2, len(thresholds), len(thresholds)))
        self._n = 0

    def add(self, x: Floats) -> None:
        x = self._of(x)
        self._n += len(x)
        for start in range(0, len(x), EXACT_TERMS):
            value = (
                2 * self._grids.add(x[start : start + EXACT_TERMS]).astype(np.float32) - self._tops
            )
            for kind, score in enumerate((value, np.abs(value))):
                self._sums[kind] += score.sum(axis=1)
                self._products[kind] += score @ score.T

    def outcomes(self, rng: np.random.Generator, alpha: float) -> Iterator[Outcome]:
        if len(self._tops) > 1:
            yield self._correlation(0, "")
            yield self._correlation(1, "the sizes of ")
        for group, table in self._grids.tables.items() if self._tables else ():
            pvalue = contingency(table.reshape(-1, JOINT_LEVELS), rng, alpha).pvalue
            yield Outcome(pvalue, f"{_names(group)}{self._after} are not independent.")

    def _correlation(self, kind: int, what: str) -> Outcome:
        sums, products, dim = self._sums[kind], self._products[kind], len(self._tops)
        centred = products - np.outer(sums, sums) / self._n
        spread = np.sqrt(np.maximum(np.diag(centred), 1e-9))
        strength = np.triu(np.abs(centred) / np.outer(spread, spread), 1)
        pair: Any = (
            np.unravel_index(np.argmax(strength), strength.shape) if strength.any() else (0, 1)
        )
        sides = (
            Moments(sums[i], products[i, i], (2 - kind) * float(self._tops[i, 0])) for i in pair
        )
        pvalue, correlation = correlation_test(self._n, products[pair], *sides)
        return Outcome(
            min(1.0, pvalue * dim * (dim - 1) / 2),
            lambda: (
                f"The rank correlation of {what}{_names(pair)}{self._after} is "
                f"{number(correlation)}, where it should be 0."
            ),
        )
