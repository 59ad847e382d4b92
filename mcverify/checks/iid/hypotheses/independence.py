"""Correlation at short and long lags, dependent pairs and triples, drift, and a fit too good.

Null: each draw is independent of those before it. Draws are replaced by their rank among 16 levels,
and only the test of a fit that is too good depends on the levels' true chances. So a wrong
distribution is not reported as dependence.

Statistic: the autocorrelation of the ranks and of their sizes, at lags 1 to 16 and at the most
suspicious long lags; contingency tables of pairs, of triples and of early against late draws; and
the lower tail of chi-square. Three coordinates of a vector, which the seed picks, get all of these.
Every coordinate gets the short lags, and every pair of coordinates the lag 1.

Validity: Freedman's inequality for the lags (`stats.correlation`), and exact conditional tests for
the tables (`stats.multinomial`), with Bonferroni's correction.

Source: Freedman (1975); the serial test in Knuth (1997), section 3.3.2.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni, bonferroni_in_order
from ....stats.autocorrelation import lagged_products
from ....stats.correlation import EXACT_TERMS, Moments, array_correlation_test, correlation_test
from ....stats.multinomial import contingency
from ....words import counted, number
from ..axes import LEVELS, Axis, ranks
from ..histogram import OneSample
from ..sample import Accumulator, Batch, Sample

Codes = NDArray[np.uint8]
_BLOCK = 2**16
_SHORT_LAGS = 16
_VALUE, _SIZE = 0, 1
# The scores of the earlier and the later draw, and the lag between them.
_PRODUCTS = (
    *((_VALUE, _VALUE, lag) for lag in range(1, _SHORT_LAGS + 1)),
    *((_SIZE, _SIZE, lag) for lag in (1, 2, 3, 4)),
    (_VALUE, _SIZE, 1),
    (_SIZE, _VALUE, 1),
)
_SPECTRUM = 2**14
_SUSPECTS = 4
_KEPT = 2**20
_MAX_BLOCKS = 32
_DEPENDENT = "The draws are not independent. Is a random number used twice, or state carried over?"


def test(sample: Sample, look: Look) -> Outcome:
    series, rng, alpha = sample.counts(_AllSeries).by_name, look.rng, look.largest_share
    outcomes = [each.outcome(rng, alpha).about(name) for name, each in series.items()]
    if len(sample.axes) > 1 and sample.n > 2 * _SHORT_LAGS:
        outcomes.append(bonferroni(_all_coordinates(sample)))
    if isinstance(histogram := sample.histograms[0], OneSample):
        outcomes.append(_too_good(histogram, rng, alpha).about(histogram.axis.name))
    return bonferroni(outcomes)


class _AllSeries(Accumulator):
    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.by_name = {axis.name: _Series(axis) for axis in sample.watched}

    def add(self, batch: Batch) -> None:
        for axis in self.sample.watched:
            x = np.ascontiguousarray(axis.of(batch.x))
            codes = [ranks(x[i : i + _BLOCK], axis.thresholds) for i in range(0, len(x), _BLOCK)]
            self.by_name[axis.name].add(np.concatenate(codes))


ACCUMULATOR = _AllSeries


class _Series:
    """Running sums and tables of neighbouring draws, and the first draws for the long lags."""

    def __init__(self, axis: Axis) -> None:
        self._top = len(axis.thresholds)
        self._n = 0
        self._kept: list[Codes] = []
        self._last: Codes = np.zeros(0, np.uint8)
        self._products = np.zeros(len(_PRODUCTS))
        self._pairs = np.zeros((2, LEVELS**2), np.int64)
        self._triples = np.zeros(LEVELS**3, np.int64)
        self._blocks: list[NDArray[np.int64]] = []

    @property
    def head(self) -> Codes:
        self._kept = [np.concatenate(self._kept)]
        return self._kept[0]

    def add(self, codes: Codes) -> None:
        if self._n < _KEPT:
            self._kept.append(codes)
        step = min(EXACT_TERMS, max(len(codes) // 8, 256))
        for start in range(0, len(codes), step):
            self._add_block(codes[start : start + step])

    def outcome(self, rng: np.random.Generator, alpha: float) -> Outcome:
        if not self._top or self._n <= 2 * _SHORT_LAGS:
            return NO_FINDING
        tables = bonferroni(self._tables(rng, alpha))
        lags = [bonferroni(self._short_lags()), bonferroni(self._long_lags())]
        return bonferroni_in_order([*lags, tables], alpha)

    def _scores(self, codes: Codes) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        value = (2 * codes.view(np.int8) - np.int8(self._top)).astype(np.float32)
        return value, np.abs(value)

    def _add_block(self, block: Codes) -> None:
        codes, old = np.concatenate([self._last, block]), len(self._last)
        scores = self._scores(codes)
        for index, (earlier, later, lag) in enumerate(_PRODUCTS):
            first = max(old, lag)
            if first < len(codes):
                self._products[index] += float(
                    scores[earlier][first - lag : -lag] @ scores[later][first:]
                )
        # Tables take tuples that do not overlap, by their place in the whole stream.
        start = max(old, 1)
        pairs = codes[start - 1 : -1] * np.uint8(LEVELS) + codes[start:]
        for phase in (0, 1):
            ending = pairs[(phase + 1 - self._n - start + old) % 2 :: 2]
            self._pairs[phase] += np.bincount(ending, minlength=LEVELS**2)
        third = np.arange(0)
        first = old + (2 - self._n) % 3
        if first < len(codes):
            ahead = codes[first - 2 : -2 : 3] * np.uint8(LEVELS) + codes[first - 1 : -1 : 3]
            third = ahead.astype(np.intp) * LEVELS + codes[first::3]
        self._triples += np.bincount(third, minlength=LEVELS**3)
        self._n += len(block)
        self._last = codes[-_SHORT_LAGS:]
        # Each draw so far is the first or the second of a pair in phase 0, but for an odd last one.
        table = self._pairs[0].reshape(LEVELS, LEVELS)
        self._blocks.append(table.sum(axis=0) + table.sum(axis=1))
        if len(self._blocks) > 2 * _MAX_BLOCKS:
            self._blocks = self._blocks[::2]

    def _short_lags(self) -> Iterator[Outcome]:
        counts = self._blocks[-1] + (self._n % 2) * (np.arange(LEVELS) == self._last[-1])
        table = np.array(self._scores(np.arange(LEVELS, dtype=np.uint8)), float)
        first = self.head[:_SHORT_LAGS]
        for (earlier, later, lag), products in zip(_PRODUCTS, self._products, strict=True):
            sides = []
            for score, left_out in ((earlier, self._last[-lag:]), (later, first[:lag])):
                used = counts - np.bincount(left_out, minlength=LEVELS)
                width = self._top * (2 if score == _VALUE else 1)
                sides.append(Moments(used @ table[score], used @ table[score] ** 2, width))
            pvalue, correlation = correlation_test(self._n - lag, products, *sides)
            what = "Draws" if earlier == later == _VALUE else "The sizes of draws"
            yield _correlated(pvalue, f"{what} {lag} apart", correlation, lag)

    def _long_lags(self) -> Iterator[Outcome]:
        """The most correlated lag among the first draws, and lags that split the draws evenly.

        The few most correlated are tried again on later draws. Those played no part in the search,
        so that test needs no correction for it.
        """
        head = self.head
        early = self._scores(head[:_SPECTRUM])[0].astype(float)
        sums = lagged_products(early - early.mean())[1 : len(early) * 3 // 4]
        strength = np.abs(sums) / np.sqrt(len(early) - 1 - np.arange(len(sums)))
        trials = [(head[:_SPECTRUM], 1 + int(np.argmax(strength)), len(sums))]
        trials += [(head, len(head) // parts, 1) for parts in (2, 3, 4)]
        if len(head) >= 2 * _SPECTRUM:
            suspects = 1 + np.argpartition(-strength, _SUSPECTS)[:_SUSPECTS]
            trials += [(head[_SPECTRUM:], lag, 1) for lag in sorted(suspects.tolist())]
        for codes, lag, searched in trials:
            pairs = min(len(codes) - lag, EXACT_TERMS)
            earlier, later = (self._scores(codes[at : at + pairs])[0] for at in (0, lag))
            pvalue, correlation = array_correlation_test(earlier, later, 2 * self._top)
            yield _correlated(min(1.0, searched * pvalue), f"Draws {lag:,} apart", correlation, lag)

    def _tables(self, rng: np.random.Generator, alpha: float) -> Iterator[Outcome]:
        pairs = "Successive draws depend on each other: their pairs do not fill the square evenly."
        triples = "Each draw depends on the two before it: triples do not fill the cube evenly."
        for table, text in (
            (self._pairs[0], pairs),
            (self._pairs[1], pairs),
            (self._triples, triples),
        ):
            pvalue = contingency(table.reshape(-1, LEVELS), rng, alpha).pvalue
            yield Outcome(pvalue, text, _DEPENDENT)
        blocks = np.diff(self._blocks, axis=0, prepend=0)
        yield Outcome(
            contingency(blocks, rng, alpha).pvalue,
            lambda: "Early and late draws have different distributions.",
            "The distribution drifts. Are the draws sorted, or does state build up between calls?",
        )


def _all_coordinates(sample: Sample) -> Iterator[Outcome]:
    """On the first draws: the most correlated of all coordinates, and of all pairs at lag 1."""
    axes, head = sample.axes, sample.head[:EXACT_TERMS]
    codes = np.array([ranks(axis.of(head), axis.thresholds) for axis in axes])
    values = 2 * codes.astype(np.float32) - np.array([[len(a.thresholds)] for a in axes], "f4")
    for what, scores in (("", values), ("the sizes of ", np.abs(values))):
        z = scores - scores.mean(axis=1, keepdims=True)
        z /= np.maximum(z.std(axis=1, keepdims=True), 1e-6)
        lags = range(2, _SHORT_LAGS + 1)
        own = np.abs([np.einsum("ij,ij->i", z[:, :-lag], z[:, lag:]) for lag in lags])
        at, best = np.unravel_index(np.argmax(own), own.shape)
        across = np.abs(z[:, :-1] @ z[:, 1:].T)
        earlier, later = np.unravel_index(np.argmax(across), across.shape)
        for i, j, lag, searched in ((earlier, later, 1, across), (best, best, lags[at], own)):
            pair = scores[i, :-lag], scores[j, lag:]
            pvalue, correlation = array_correlation_test(*pair, 2 * (LEVELS - 1))
            apart = "the next" if lag == 1 else f"the one {lag} later"
            names = f"{what}{axes[i].name} of one draw and {axes[j].name} of {apart}"
            names = names.capitalize() if what else names
            yield _correlated(min(1.0, searched.size * pvalue), names, correlation, lag)


def _too_good(histogram: OneSample, rng: np.random.Generator, alpha: float) -> Outcome:
    fit = histogram.chi_square(histogram.finest_groups(), rng, alpha, too_good=True)
    return Outcome(
        fit.pvalue,
        f"The fit is too good for independent draws: chi-square is only {fit.statistic:.3g} on "
        f"{counted(fit.df, 'degree')} of freedom.",
        "The draws are more even than chance allows. Are they stratified, quasi-random, "
        "standardised, or a whole cycle of a small generator?",
    )


def _correlated(pvalue: float, what: str, correlation: float, lag: int = 1) -> Outcome:
    return Outcome(
        pvalue,
        lambda: f"{what} have a rank correlation of {number(correlation)}.",
        _DEPENDENT,
        lag=lag,
    )
