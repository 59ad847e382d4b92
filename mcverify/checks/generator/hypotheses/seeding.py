"""A seed that is ignored or does not replay; few distinct streams; related neighbouring ones.

Null: the seed decides the stream, and different seeds give independent ones. A seed may be reduced
to one of 2^24 or more states, as the shortest period that passes has so many.

Statistic: those of `engine.reproducibility`; a run of 128 values that two streams share; the
histogram of two streams' differences modulo 1; and the number of second differences across seeds
that are near 0, all on 16 consecutive seeds. Then the equal streams that `streams.search` finds.

Validity: a replay has no chance in it, and a shared run is bounded as for `cycle`. Differences of
independent streams modulo 1 are independent uniforms, so the other counts are multinomial or
binomial. Two seeds share a stream with a chance of at most 2^-24, which bounds the ties as for
`collisions`, and the chance that fresh pairs confirm a period. Other seeds are left out if the
timeout leaves no room.

Source: Matsumoto, Wada, Kuramoto and Ashihara (2007).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .... import words
from ....engine import reproducibility
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import at_least
from ....stats.multinomial import goodness_of_fit
from ..battery import Battery
from ..block import WARM_UP, Words, as_stream, make_block, out_of_range
from ..forms import Values
from ..outcome import MIN_PERIOD, NOTHING, Harm, StreamOutcome
from ..phrases import whole
from ..streams import PAIRS, Shared
from .cycle import LIKELIEST, WINDOW

# With shorter streams, no run of WINDOW values could be sought at a shift.
_MIN_LENGTH = 2 * WINDOW
# A second difference counts as 0 within this distance, which it is by chance once in 64 times.
_NEAR = 2**-7
_NO_REPLAY = "The seed does not replay the stream. Is it used, and is all of the state set from it?"
_HASH = "Hash the seed before it becomes the state, as NumPy's SeedSequence does."
_FEW = "Different seeds share values: only a part of the seed is used, or the state is too small."
# Two streams are compared on so many bits after they have warmed up.
_COMPARED_BITS = 64


def test(battery: Battery, look: Look) -> Outcome | None:
    seeds = battery.seeds
    if seeds is None:
        return None
    seeds.examine(failed=look.failed)
    if seeds.seeding and (message := reproducibility.failure(seeds.seeding)):
        cause = "The seed is ignored." if seeds.seeding.fixed else _NO_REPLAY
        return StreamOutcome(0.0, message, cause, basis="exact", harm="basic")
    if not seeds.neighbours:
        return None
    tests = battery.once(_of_neighbours, battery)
    if not look.failed and seeds.neighbours["rows"].shape[1] >= _MIN_LENGTH:
        # The search goes as far as the stream has, so a state that is this small shows as a cycle.
        length = WARM_UP + _COMPARED_BITS // max(1, battery.first.grid.levels.bit_length() - 1)
        seeds.search(battery.position, length, battery.options.generator(f"seeds {battery.n}"))
    return battery.combine("seeding", look, [*tests, *_of_search(seeds.shared)])


def _of_search(shared: Shared | None) -> Iterator[StreamOutcome]:
    if shared is None:
        return
    if shared.period is None or shared.period >= MIN_PERIOD:
        yield from (replace(ties, cause=_FEW) for ties in shared.ties.outcomes())
    if shared.period is not None:
        period = whole(shared.period)
        message = (
            f"Seeds that differ by a multiple of {period} give the same stream, so there are at "
            f"most {period} streams."
        )
        few = shared.period < MIN_PERIOD
        harm: Harm = "basic" if few else "never"
        yield StreamOutcome(MIN_PERIOD**-PAIRS, message, _FEW if few else "", harm=harm)


def _of_neighbours(battery: Battery) -> Iterator[StreamOutcome]:
    assert battery.seeds is not None
    assert battery.seeds.neighbours is not None
    first, streams = battery.seeds.neighbours["first"], battery.seeds.neighbours["rows"]
    rng, modulus = battery.options.generator("seeding"), battery.modulus
    if streams.shape[1] < _MIN_LENGTH:
        return
    if out_of_range(values := as_stream(streams.ravel()), modulus):
        return
    yield (overlap := _overlap(streams, first))
    if overlap.pvalue < 1:
        return
    x = make_block(values, modulus, rng).high.reshape(streams.shape)
    for i in (0, 1):  # From an even seed to an odd one, and the other way round.
        yield _dependence(x[i, WARM_UP:], x[i + 1, WARM_UP:], rng, battery.options.alpha)
    yield from _regularity(x)


def _overlap(rows: Values, first: int) -> StreamOutcome:
    """A run of one stream in another."""
    width = rows.dtype.itemsize
    streams = [row.tobytes() for row in rows]
    start = (rows.shape[1] - WINDOW) // 2
    for gap in range(1, len(rows)):
        for i in range(len(rows) - gap):
            place = streams[i + gap].find(rows[i, start : start + WINDOW].tobytes())
            if place < 0 or place % width:
                continue
            shift = abs(place // width - start)
            message = f"The seeds {first + i} and {first + i + gap} give the same stream"
            message += f", shifted by {words.counted(shift, 'value')}." if shift else "."
            cause = f"Different seeds share values. {_HASH}"
            harm: Harm = "basic" if len(set(streams)) <= 2 else "standard"
            pvalue = len(rows) * rows.size * LIKELIEST**WINDOW
            return StreamOutcome(pvalue, message, cause, harm=harm)
    return NOTHING


def _dependence(one: Words, other: Words, rng: np.random.Generator, alpha: float) -> StreamOutcome:
    """Two whole streams that move together."""
    counts = np.bincount((other - one) >> 27, minlength=32)
    fit = goodness_of_fit(counts, np.full(32, 1 / 32), rng, alpha)
    at, share = int(np.argmax(counts)), words.percent(counts.max() / counts.sum())
    message = (
        f"The streams of neighbouring seeds move together: {share} of their values differ by "
        f"about {(at + 0.5) / 32:.2f} modulo 1, where 3% should."
    )
    cause = f"Neighbouring seeds give related streams. {_HASH}"
    return StreamOutcome(fit.pvalue, message, cause, basis="exact")


def _regularity(x: Words) -> Iterator[StreamOutcome]:
    """A value that changes by the same amount from each seed to the next."""
    limit = int(_NEAR * 2**32)
    even = np.diff(x, n=2, axis=0) + np.uint32(limit) < 2 * limit
    for which, part in (("first value moves", even[:, :1]), ("values move", even)):
        hits = np.count_nonzero(part)
        message = (
            f"From each seed to the next, the stream's {which} in equal steps ({hits:,} times in "
            f"{part.size:,}), so runs with the seeds 1, 2, 3, ... are related. {_HASH}"
        )
        pvalue = at_least(hits, part.size, 2 * _NEAR)
        yield StreamOutcome(pvalue, message, basis="exact", harm="never")
