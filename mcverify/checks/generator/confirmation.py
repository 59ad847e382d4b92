"""Confirm a finding without the grid that was inferred, before it convicts.

The weaker null: the values are independent uniforms that were each rounded in one unknown way, no
more coarsely than their `Spacing`. A finding stands only if it is significant under that null too.
The larger of two p-values is valid if either null holds, so this needs no fresh values.

Rounding cannot make values depend on each other, so a check of dependence is made again on their
ranks. The other checks are made again on the leading bits that rounding leaves nearly alone.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ... import words
from ...assumptions import Assumption
from ...engine.look import Look
from ...engine.outcome import Outcome
from ...stats.counts import Floats
from .battery import Battery
from .block import Block, Words, filled
from .outcome import StreamOutcome
from .spacing import Spacing, undisturbed_cells

# A check that is in none of these lists needs no confirming: no rounding makes a stream cycle,
# fit too well, or predict its own values.
_ON_RANKS = ("lags", "serial", "runs", "gap", "maximum-of-t", "weights", "collisions", "low-bits")
_ON_LEADING_BITS = ("mean", "uniformity", "repeats", "bits", "birthday-spacings")
_ON_MATRICES = ("binary-rank",)
# These read no more than 16 leading bits, which a fine rounding cannot disturb.
_SHALLOW = ("mean", "uniformity", "lags", "serial", "runs", "gap", "maximum-of-t", "collisions")
_SHALLOW_CELLS = 2**16
# The leading bits that are kept make cells of at least so many steps. One step more or less in a
# cell raises the mean number of equal spacings by 1%, of the 10% that their check allows.
_STEPS_IN_A_CELL = 16
# Single precision leaves a step of at least this somewhere, even on a range that is centred on 0.
_SINGLE = 2.0**-26


class Confirmation:
    """The evidence of `battery` from its `first` block on, counted again when it is needed.

    With `whole`, the values came in an integer type, and so were never rounded.
    """

    def __init__(self, battery: Battery, first: Block, *, whole: bool) -> None:
        self._battery, self._first, self._whole = battery, first, whole
        self._views: dict[tuple[str, ...], Battery] = {
            names: battery.again(names) for names in (_ON_RANKS, _ON_LEADING_BITS, _ON_MATRICES)
        }
        self._uncounted = dict.fromkeys(self._views, first)
        self.excused: list[str] = []

    @cached_property
    def spacing(self) -> Spacing:
        return Spacing.of(_fractions(self._first))

    def add(self, block: Block) -> None:
        """Only the latest block is held. Where rounding matters, the one before is counted now."""
        for names in self._views:
            if not (self._is_exact() or self._is_fine()):
                self._counted(names)
            self._uncounted[names] = block

    def review(self, look: Look) -> None:
        """Replace each finding of `look` that rounding could explain."""
        doubted = {}
        for name, outcome in {**look.failures, **look.warnings}.items():
            if self._needs_confirming(name, outcome):
                again = self._test_again(name, look)
                if again.pvalue <= look.shares[name]:
                    pvalue, warns = max(outcome.pvalue, again.pvalue), outcome.warns or again.warns
                    look.record(name, replace(outcome, pvalue=pvalue, warns=warns))
                else:
                    doubted[name] = outcome
                    look.record(name, Outcome(again.pvalue, passed=self._within_rounding()))
        self.excused = [] if look.failed else list(doubted)
        if self.excused and not self.spacing.seen:
            # Nothing shows that the values were rounded, so that guess must not acquit them.
            unless = Assumption(
                f"the values were not rounded to a step of {words.number(self.spacing.step)} or "
                "less",
                "More draws would settle that, as would the raw integers.",
            )
            for name, outcome in doubted.items():
                look.record(name, replace(outcome, unless=unless, needs_draws=True))
            self.excused = []

    def _within_rounding(self) -> str:
        return f"It finds no more than a rounding to {words.number(self.spacing.step)} explains."

    def _needs_confirming(self, name: str, outcome: Outcome) -> bool:
        if not any(name in names for names in self._views):
            return False
        assert isinstance(outcome, StreamOutcome)
        if outcome.harm == "never" or self._is_exact():
            return False
        return not (name in _SHALLOW and self._is_fine())

    def _is_exact(self) -> bool:
        """Whole numbers in floats are exact too, if neighbours occur throughout their range."""
        grid = self._first.grid
        return self._whole or (grid.stride > 0 and round(self.spacing.closest * grid.steps) <= 1)

    def _is_fine(self) -> bool:
        error = self.spacing.error + 1 / self._first.grid.levels
        return undisturbed_cells(error, self._battery.n) >= _SHALLOW_CELLS

    def _test_again(self, name: str, look: Look) -> Outcome:
        view = self._counted(next(names for names in self._views if name in names))
        module = look.specs[name].module
        if hasattr(module, "confirm"):
            return module.confirm(view, self.spacing.error, look)
        return module.test(view, look) or Outcome(1.0)

    def _counted(self, names: tuple[str, ...]) -> Battery:
        view = self._views[names]
        if (block := self._uncounted.pop(names, None)) is None:
            return view
        rng = view.options.generator(f"confirm {names[0]} {self._battery.position}")
        if names == _ON_RANKS:
            low = {bits: by_rank(x, rng) for bits, x in block.low.items()}
            view.count(replace(block, high=by_rank(block.high, rng), low=low))
        else:
            bits = self._bits_kept(names)
            cells = np.minimum(_fractions(block) * 2.0**bits, 2**bits - 1).astype(np.uint32)
            view.count(replace(block, high=filled(cells << np.uint32(32 - bits), bits, rng)))
        return view

    def _bits_kept(self, names: tuple[str, ...]) -> int:
        bits, grid = int(-math.log2(_STEPS_IN_A_CELL * self.spacing.step)), self._first.grid
        # The ranks of matrices ignore a bias, and see only bits that others fix. Words that were
        # never single floats get such bits by being widened, from 30 or 31 bits to 32.
        is_word = grid.exact and grid.bits == 32 and self.spacing.step < _SINGLE
        if names == _ON_MATRICES and is_word and not self.spacing.seen:
            return 30
        return min(32, bits)


def by_rank(x: Words, rng: Generator) -> Words:
    """New uniform words in the same order as `x`, with ties broken at random.

    The order of independent values from any one law is a uniform permutation. The result is then
    exactly independent and uniform.
    """
    tie_breaks, new = rng.integers(2**32, size=(2, len(x)), dtype=np.uint32)
    ranked = np.empty_like(x)
    ranked[np.argsort(x.astype(np.uint64) << np.uint64(32) | tie_breaks)] = np.sort(new)
    return ranked


def _fractions(block: Block) -> Floats:
    return block.grid.fractions(block.index) if block.grid.stride else block.values.astype(float)
