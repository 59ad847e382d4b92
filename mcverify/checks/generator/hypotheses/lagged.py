"""Sums, differences, XORs and products of two earlier values, with lags up to 10,000.

Null: the values are independent and uniform on their grid.

Statistic: the number of fresh values that obey the rule, for lags p and q that were fitted to the
first values. For each q the rule says what u[i-p] must be, and a sorted list says whether any
earlier value is that, so 10^8 pairs of lags cost one sort.

Validity: each fresh value meets its prediction with a bounded chance, whatever came before, so the
binomial tail holds.

Source: Marsaglia (1985) describes these generators; the search has none.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import at_least
from ..battery import Battery
from ..block import Block, Words
from ..forms import Values
from ..outcome import NOTHING, Harm, StreamOutcome

_MAX_LAG = 10_000
# Tolerance: a longer lag only warns. Three dependent values bias a walk or a cluster that uses them
# all, but ordinary work seldom spans so many values, and SmallCrush does not see such lags.
_HARMLESS_LAG = 512
_EXPLORED, _FRESH = 12, 1024
# Tolerance: how far a carry or an estimated range may move a value. A coarse grid allows more.
_TOLERANCE = 2.0**-14
# On a coarse grid many pairs of lags fit at first. The lags are limited to keep to this many.
_CANDIDATES = 100_000


class Rule(NamedTuple):
    """``needed(x[i], x[i-q])`` is the x[i-p] that would make `formula` true."""

    formula: str
    needed: Callable[[Values, Values], Values]


_ADDITIVE = (
    Rule("u[i] = u[i-{p}] + u[i-{q}] modulo 1", lambda now, then: now - then),
    Rule("u[i] = u[i-{p}] - u[i-{q}] modulo 1", lambda now, then: now + then),
    Rule("u[i] = -u[i-{p}] - u[i-{q}] modulo 1", lambda now, then: -(now + then)),
    Rule("x[i] = x[i-{p}] XOR x[i-{q}]", lambda now, then: now ^ then),
)


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = battery.once(_searches, battery.searched)
    return battery.combine("lagged", look, tests, "Two values fix a third.")


def _searches(block: Block) -> Iterator[StreamOutcome]:
    levels, size = block.grid.levels, _MAX_LAG + _EXPLORED + _FRESH
    tolerance = max(_TOLERANCE, (4 if block.grid.exact else 16) / levels)
    if tolerance > 1 / 16:
        return
    yield from (_search(block.high[:size], rule, lambda x: x, tolerance) for rule in _ADDITIVE)
    bits = block.grid.bits
    if bits is not None and bits < 64:
        # A multiplicative generator's values are odd, and its grid has dropped that last bit.
        odd = 2 * block.index[:size] + 1
        rule = Rule("x[i] = x[i-{p}] x[i-{q}] modulo a power of two", lambda a, b: a * _inverse(b))
        shift = np.uint64(63 - bits)
        yield _search(odd, rule, lambda x: (x << shift >> 32).astype("u4"), tolerance)


def _inverse(odd: Values) -> Values:
    """Modulo 2^64, by Newton's method, which doubles the correct bits from the first three."""
    inverse = odd
    for _ in range(5):
        inverse = inverse * (2 - odd * inverse)
    return inverse


def _search(
    x: Values, rule: Rule, word: Callable[[Values], Words], tolerance: float
) -> StreamOutcome:
    max_lag = min(_MAX_LAG, len(x) // 2, int(math.sqrt(_CANDIDATES / tolerance)))
    limit = int(tolerance * 2**32)

    def holds(i: Values | int, p: Values, q: Values) -> Values:
        now = x[np.atleast_1d(i)]
        return word(rule.needed(now, x[i - q])) - word(x[i - p]) + np.uint32(limit) <= 2 * limit

    lags = np.arange(1, max_lag + 1)
    earlier = word(x[max_lag - lags]).astype(np.int64)
    order = np.argsort(earlier)
    # Distances are modulo 1, so the sorted list is repeated a whole turn lower and higher.
    circle = np.concatenate([earlier[order] + turn * 2**32 for turn in (-1, 0, 1)])
    wanted = word(rule.needed(x[max_lag : max_lag + 1], x[max_lag - lags])).astype(np.int64)
    start, stop = np.searchsorted(circle, [wanted - limit, wanted + limit + 1])
    found = stop - start
    if found.sum() > 8 * _CANDIDATES:  # The values are crowded together, which other tests show.
        return NOTHING
    places = np.arange(found.sum()) + np.repeat(stop - np.cumsum(found), found)
    p, q = lags[order[places % max_lag]], np.repeat(lags, found)
    for i in range(max_lag + 1, max_lag + _EXPLORED):
        keep = holds(i, p, q) & (p != q)
        p, q = p[keep], q[keep]
    if not len(p):
        return NOTHING

    best = np.lexsort((p, np.maximum(p, q)))[0]
    fresh = np.arange(max_lag + _EXPLORED, len(x))[:_FRESH]
    hits = np.count_nonzero(holds(fresh, p[best], q[best]))
    # The window is 2 tolerances wide. A third allows for the grid's points at its edges.
    pvalue = at_least(hits, len(fresh), 3 * tolerance)
    details = {"p": int(p[best]), "q": int(q[best])}
    formula = rule.formula.format(**details)
    harm: Harm = "standard" if max(p[best], q[best]) <= _HARMLESS_LAG else "never"
    message = f"{formula} holds for {hits:,} of {len(fresh):,} fresh values, but for a carry."
    identity = (
        f"It is a lagged Fibonacci generator, or one of its kin, with lags {p[best]} and {q[best]}."
    )
    return StreamOutcome(pvalue, message, details=details, harm=harm, identity=identity)
