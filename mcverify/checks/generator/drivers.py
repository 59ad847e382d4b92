"""What runs next to a generator: draw one long stream, and the starts of others."""

import time
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from ...subjects.callee import Callee
from .forms import SEEDING, Stream, Values, given_roles, join, open_stream

# The most values that are held and tested at once. Longer streams are counted block by block.
BLOCK = 2**22
# A subject that always begins again must make everything in one call, so its length has a limit.
_MAX_RESTARTED = 2**24
# A subject may give fewer values than it is asked for, and none at all for a tiny request.
_SMALLEST_CALL = 256
# Two calls that agree on this many values, even if those are single bits, began at the same place.
_HEAD = 128
# Twice the values take twice the time, and the machine may turn busy.
_SPARE_TIME = 3


class Drawn(TypedDict):
    """`values`, and the last three fields of their `Stream`.

    With `from_start` they include all earlier ones: a call that begins again gives one longer
    stream, which must replace the shorter. With `new_seed` they begin another stream. With `slow`,
    no more fit in the time. `fixed` says that calls are copies.
    """

    values: Values
    from_start: bool
    new_seed: bool
    slow: bool
    fixed: bool
    seeded: bool
    call_size: int
    note: str


class Starts(TypedDict):
    """A row of first values for each seed. `takes` is the role that was given the randomness."""

    rows: Values
    takes: str
    seed_once: bool


class Neighbours(TypedDict):
    """A row of first values for each of the seeds `first`, `first` + 1, ..."""

    first: int
    rows: Values


class _Heads(set[bytes]):
    """How each of the calls that were joined began."""


def draw(callee: Callee, done: int, count: int, seconds: float, fixed: bool) -> Drawn:
    """The `count` values that follow the first `done`. `fixed` says that calls are copies."""
    stream = callee.recall(Stream) if done else callee.keep(open_stream(callee, callee.next_seed()))
    heads = callee.recall(_Heads) if done else callee.keep(_Heads())
    total, from_start, new_seed, slow = done + count, False, False, False
    if not stream.batched:
        values, slow = (stream.take(count), False) if done else _first(stream, count, seconds)
    elif not (fixed or callee.roles & SEEDING):
        if (joined := _joined_calls(stream, count, heads)) is None:
            return draw(callee, done, count, seconds, fixed=True)
        values = joined
    elif total <= BLOCK:
        values, from_start = stream.take(total), True
    elif stream.seeded:
        values, new_seed = open_stream(callee, callee.next_seed()).take(count), True
    else:
        values = stream.take(total)[done:] if total <= _MAX_RESTARTED else np.empty(0)
    return {
        "values": narrowed(values[: total if from_start else count]),
        "from_start": from_start,
        "new_seed": new_seed,
        "slow": slow,
        "fixed": fixed,
        "seeded": stream.seeded,
        "call_size": stream.call_size,
        "note": stream.note,
    }


def _first(stream: Stream, count: int, seconds: float) -> tuple[Values, bool]:
    """Double the values while time lasts, which tells a slow subject from one that hangs."""
    started, values = time.perf_counter(), stream.take(1)
    while 0 < len(values) < count:
        if time.perf_counter() - started > seconds / _SPARE_TIME:
            return values, True
        more = stream.take(min(len(values), count - len(values)))
        if not len(more):
            break
        values = join([values, more])
    return values, False


def _joined_calls(stream: Stream, count: int, heads: _Heads) -> Values | None:
    """None if a call begins as an earlier one did, as with a seed from the clock's seconds."""
    parts, have = [], 0
    while have < count and len(part := stream.take(max(count - have, _SMALLEST_CALL))):
        if len(part) >= _HEAD:
            if (head := narrowed(part[:_HEAD]).tobytes()) in heads:
                return None
            heads.add(head)
        parts.append(part)
        have += len(part)
    return join(parts)


def starts(callee: Callee, seeds: int, count: int) -> Starts:
    """The first values from so many new seeds."""
    return starts_from(callee, [callee.next_seed() for _ in range(seeds)], count)


def neighbours(callee: Callee, seeds: int, count: int) -> Neighbours:
    first = max(1, callee.next_seed() - seeds)
    return {"first": first, "rows": starts_from(callee, range(first, first + seeds), count)["rows"]}


def starts_from(callee: Callee, /, seeds: Sequence[int], count: int, **fixed: int) -> Starts:
    rows = []
    for seed in seeds:
        stream = open_stream(callee, seed, **fixed)
        rows.append(stream.take(count)[:count])
    length, given = min(map(len, rows)), {*given_roles(callee), *callee.roles & {"rng"}}
    return {
        "rows": narrowed(join([row[:length] for row in rows])).reshape(len(rows), length),
        "takes": next((role for role in ("seed", "rng", "state") if role in given), ""),
        "seed_once": stream.seed_once,
    }


def narrowed(values: Values) -> Values:
    """Integers of over 64 bits are cut to their leading 64."""
    if values.dtype.kind != "O":
        return values
    low = values.min() if values.min() < 0 else 0
    extra = max(0, int(values.max() - low).bit_length() - 64)
    return ((values - low) >> extra).astype(np.uint64)
