"""The evidence on one stream, fed block by block and kept in constant memory.

A check's file keeps counts in one of two ways. ``count(x)`` yields tables or coincidences of the
words `x`, and is applied to the low bits as well as the high. ``ACCUMULATOR`` names a class whose
``add`` is given every `Block`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ...engine.kind import CheckSpec
from ...engine.look import Look
from ...engine.outcome import Outcome, smallest
from ...errors import InputError
from ...options import Options
from . import CHECKS
from .block import WARM_UP, Block, Words, make_block, out_of_range
from .coincidences import Coincidences
from .forms import Values
from .grid import Extent
from .outcome import DEPENDENT, StreamOutcome
from .seeds import Seeds
from .tables import SETTLED, Table

# Below this many values the searches for structure have none left to confirm it on.
_MIN_BLOCK = 256
# Those searches use no more than this many, so a longer stream need not be searched again.
SEARCHED = 2**16

T = TypeVar("T")


class Counts:
    """The tables and the coincidences of one set of words, summed over the blocks."""

    def __init__(self, checks: Sequence[CheckSpec] = CHECKS) -> None:
        self._checks = checks
        self.totals: dict[str, dict[tuple[int, str, str], Any]] = {}
        self._settled: Look | None = None

    def add(self, x: Words) -> None:
        for check in self._checks:
            if hasattr(check.module, "count"):
                self.add_to(check.name, check.module.count(x))

    def add_to(self, name: str, counted: Iterable[Table | Coincidences]) -> None:
        totals = self.totals.setdefault(name, {})
        for place, item in enumerate(counted):
            key = place, item.what, item.harm
            totals[key] = totals[key] + item if key in totals else item

    @property
    def histogram(self) -> Values:
        """The counts of single values in equal cells."""
        return next(iter(self.totals["uniformity"].values())).counts

    def outcomes(self, name: str, look: Look) -> Iterator[StreamOutcome]:
        """The tests of what the check `name` has counted."""
        for item in self.totals[name].values():
            if isinstance(item, Coincidences):
                yield from item.outcomes()
            elif item.is_testable:
                outcome = item.test(look, fine=self._settled is not look)
                if outcome.pvalue <= look.alpha * SETTLED:
                    self._settled = look
                yield outcome


class Battery:
    """The counts of `n` values, of which `high` holds those of the leading 32 bits.

    `first` is the first block, which is replaced as it grows. The searches for structure read
    earlier states of it: `searched` is long enough for all of them, and `opening` for those that
    need only the first thousand values. `outside` describes values that are out of range.
    """

    first: Block
    searched: Block
    opening: Block
    checks: Sequence[CheckSpec] = CHECKS

    def __init__(
        self, options: Options, level: str, modulus: int | None, seeds: Seeds | None
    ) -> None:
        self.options, self.level, self.modulus, self.seeds = options, level, modulus, seeds
        self.n = self.position = 0
        self.outside: Outcome | None = None
        self._extent: Extent | None = None
        self._results: dict[object, tuple[object, list[StreamOutcome]]] = {}

    def again(self, names: Sequence[str]) -> "Battery":
        """An empty battery that counts for the checks with these `names` alone."""
        other = Battery(self.options, self.level, self.modulus, None)
        other.checks = [check for check in CHECKS if check.name in names]
        return other

    def add(self, values: Values, *, from_start: bool, new_seed: bool) -> Block | None:
        """Count a block, if the values make one. One `from_start` replaces all before it."""
        if self.modulus is not None and values.dtype.kind == "f":
            raise InputError("modulus is for raw integers, and these values are fractions.")
        self.outside = self.outside or out_of_range(values, self.modulus)
        if self.outside or len(values) < _MIN_BLOCK:
            return None
        self.position = len(values) + (0 if from_start else self.position)
        rng = self.options.generator(f"{'begin' if from_start else 'extend'} {self.position}")
        skip = WARM_UP * from_start
        if values.dtype.kind != "f":
            self._extent = Extent.of(values[skip:], None if from_start else self._extent)
        block = make_block(values, self.modulus, rng, skip, new_seed, self._extent)
        self.count(block, from_start=from_start)
        return block

    def count(self, block: Block, *, from_start: bool = False) -> None:
        if from_start or not self.n:
            self._begin(block)
        self.n += len(block.high)
        self.high.add(block.high)
        for accumulator in self._accumulators.values():
            accumulator.add(block)

    def _begin(self, block: Block) -> None:
        if not self.n:
            self.opening = self.searched = block
        elif len(self.searched.raw) < SEARCHED:
            self.searched = block
            if block.grid.estimated and block.grid.bits is None:  # The estimate has improved.
                self.opening = block
        self.first, self.n, self.high = block, 0, Counts(self.checks)
        named = (getattr(check.module, "ACCUMULATOR", None) for check in self.checks)
        self._accumulators: dict[type, Any] = {kind: kind() for kind in named if kind}

    def counts(self, kind: type[T]) -> T:
        """What a check's own accumulator has counted."""
        return self._accumulators[kind]

    def once(self, tests: Callable[[T], Iterable[StreamOutcome]], on: T) -> list[StreamOutcome]:
        """``tests(on)``, which later looks do not compute again while `on` stays the same."""
        if tests not in self._results or self._results[tests][0] is not on:
            self._results[tests] = on, list(tests(on))
        return self._results[tests][1]

    def test_counts(self, name: str, look: Look) -> Outcome | None:
        """The outcome of a check of dependence that consists of its ``count`` alone."""
        return self.combine(name, look, self.high.outcomes(name, look), DEPENDENT)

    def combine(
        self, name: str, look: Look, tests: Iterable[StreamOutcome], cause: str = ""
    ) -> Outcome | None:
        """One outcome for the check `name` from its `tests`, by Bonferroni's correction.

        It is the most significant of those that fail at this level, with `cause` if it has none of
        its own. If none fails, another that is significant gives a warning.
        """
        tests = list(tests)
        if not tests:
            return None
        adjusted = [replace(test, pvalue=test.pvalue * len(tests)) for test in tests]
        significant = [test for test in adjusted if test.pvalue <= look.shares[name]]
        if harmful := [test for test in significant if test.harm in ("basic", self.level)]:
            worst = smallest(harmful)
            return replace(worst, cause=worst.cause or cause)
        best = smallest(adjusted)
        return replace(best, warns=True) if significant else Outcome(best.pvalue)
