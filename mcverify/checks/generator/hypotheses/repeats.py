"""Too many or too few equal values.

Null: the values are independent and uniform on their grid.

Statistic: the number of values that equal an earlier one of their block.

Validity: Chernoff's bound, as for `collisions`. It assumes the inferred grid, to within the
tolerances below. Without the grid, no value is likelier than twice the error in the CDF.

Source: Knuth (1997), section 3.3.2; Chernoff (1952).
"""

from collections.abc import Iterator
from dataclasses import replace

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery, Counts
from ..block import Block
from ..coincidences import Coincidences
from ..outcome import StreamOutcome

# On a grid with fewer levels repeats are the rule, and `uniformity` takes over.
_COARSEST = 2**16
# At most one value is used for so many levels, so that most values are new.
_SPARSE = 16
# Tolerance: a finer grid cannot be told from none, so no repeat is taken to be rarer than on this.
_FINEST = 2**42
# Tolerances, as factors on the expected number. The ends of an exact grid may be a few points off.
# Rounding one grid to another leaves points unused: up to 7 in 8, before the first grid is found.
_EXACT, _ROUNDED = 1.01, 8
# Tolerance: with so many levels, up to 4 times the repeats cost two bits, and earn only a warning.
_AMPLE, _MILD = 2**30, 4
_CAUSE = "Values are used again. Is a buffer refilled too late, or the generator seeded anew?"


class EqualValues(Coincidences):
    def too_few(self, pvalue: float) -> StreamOutcome:
        reason = "Each value comes once in a period, as if drawn without replacement."
        return StreamOutcome(pvalue, f"{self.message} {reason}", harm="never")


class Repeats:
    def __init__(self) -> None:
        self.counts = Counts()

    def add(self, block: Block) -> None:
        self.counts.add_to("repeats", _equal_values(block))


ACCUMULATOR = Repeats


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = battery.counts(Repeats).counts.outcomes("repeats", look)
    return battery.combine("repeats", look, tests, _CAUSE)


def confirm(battery: Battery, error: float, look: Look) -> Outcome | None:
    levels = min(1 / (2 * error), _FINEST)
    keys = battery.first.values[: int(levels) // _SPARSE].copy()
    found = replace(EqualValues.among("", keys, levels), load=None, harm="basic")
    return battery.combine("repeats", look, found.outcomes())


def _equal_values(block: Block) -> Iterator[EqualValues]:
    levels, exact = block.grid.levels, block.grid.exact
    if levels < _COARSEST:
        return
    keys = block.index[: levels // _SPARSE].copy()
    found = EqualValues.among("Values equal to an earlier one", keys, min(levels, _FINEST))
    load = found.load if exact and levels <= _FINEST else None
    inflation = _EXACT if exact or levels > _ROUNDED * _FINEST else _ROUNDED
    found = replace(found, load=load, inflation=inflation, harm="basic")
    if exact and levels >= _AMPLE:
        yield replace(found, harm="never")
        found = replace(found, load=None, inflation=_MILD)
    yield found
