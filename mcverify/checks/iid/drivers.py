"""The calls that are made of a sampler, or of a trusted one. These run next to it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.callee import Callee
from .reading import Reader, Shape

_LARGEST_CALL = 2**21
# A subject that returns fewer than this, however many it is asked for, is not sampling in bulk.
_FEWEST = 100
_MOST_EMPTY_CALLS = 20


@dataclass
class Supply:
    """What earlier calls have shown of a sampler.

    `spare` holds draws that were given and not yet needed. `share` is how many draws come of each
    one asked for, which is below 1 where the count means proposals.
    """

    reader: Reader
    spare: NDArray[Any] | None = None
    share: float = 1.0
    even_only: bool = False
    warned_short: bool = False


class About(TypedDict):
    """Whether each call starts a program, and whether its numbers come as text."""

    costly: bool
    printed: bool


class Drawn(TypedDict):
    """`draws`, and the `proposals` behind the `accepted` ones, where the subject reports them."""

    draws: NDArray[Any]
    accepted: int
    proposals: float
    stray: str
    one_at_a_time: bool


def prepare(
    callee: Callee, shape: Shape | None, labels: Sequence[Hashable] | None, origin: int = 0
) -> About:
    """Set up for the other drivers."""
    callee.keep(Supply(Reader(callee, shape, labels, origin)))
    return {"costly": callee.costly, "printed": callee.printed}


def one_call(callee: Callee, n: int) -> Drawn:
    """A fresh call for `n` draws, and all that it returns."""
    reader = callee.recall(Supply).reader
    reader.restart()
    draws = reader.call(n)
    reader.restart()
    proposals = reader.proposals(len(draws), n)
    return _reply(reader, draws, len(draws) * (proposals is not None), proposals or 0.0)


def fill(callee: Callee, n: int) -> Drawn:
    """Exactly `n` draws, by as many calls as that takes. Any over are kept for the next time."""
    supply = callee.recall(Supply)
    reader, parts = supply.reader, [] if supply.spare is None else [supply.spare]
    have, accepted, proposals, empty = sum(map(len, parts)), 0, 0.0, 0
    while have < n:
        asked = n - have
        if reader.counted:
            asked = min(2 * math.ceil(max(asked / supply.share, 32) / 2), _LARGEST_CALL)
        part = reader.call(asked)
        parts.append(part)
        have, empty = have + len(part), 0 if len(part) else empty + 1
        if reader.counted and len(part) < asked - 2:
            _note_shortfall(callee, asked, len(part))
        if (behind := reader.proposals(len(part), asked)) is not None:
            accepted, proposals = accepted + len(part), proposals + behind
        if empty > _MOST_EMPTY_CALLS:
            raise SubjectError("The subject returned too few values: it has no draws left to give.")
    draws = parts[0] if len(parts) == 1 else np.concatenate([part for part in parts if len(part)])
    supply.spare = draws[n:] if have > n else None
    return _reply(reader, draws[:n], accepted, proposals)


def _note_shortfall(callee: Callee, asked: int, given: int) -> None:
    supply = callee.recall(Supply)
    supply.share = max(given, 0.25) / asked
    if given < _FEWEST and asked > _LARGEST_CALL / 8:
        raise SubjectError(
            f"The subject returned too few values: {given:,} when asked for {asked:,}."
        )
    if given < _FEWEST:
        supply.share /= 4
    elif not supply.warned_short:
        supply.warned_short = True
        callee.warnings.append(
            f"The subject returns fewer values than it is asked for: {given:,} of {asked:,}."
        )


def _reply(reader: Reader, draws: NDArray[Any], accepted: int, proposals: float) -> Drawn:
    return {
        "draws": draws,
        "accepted": accepted,
        "proposals": proposals,
        "stray": "" if reader.labels is None else reader.labels.stray,
        "one_at_a_time": reader.one_at_a_time,
    }
