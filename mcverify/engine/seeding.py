"""Find out how a subject treats its seed. `reproducibility` says what follows from that."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..subjects.base import Code

# Independent calls that agree with a chance below 1e-15 did not do so by luck. This is far below
# any share of alpha in practice, so it is not charged to the budget.
NO_LUCK = -math.log(1e-15)
# Tolerance: results agree but for rounding if they differ by at most this share of their size.
# A sum of a million single-precision terms in another order moves by about that much.
_ROUNDING = 1e-4
# ... and if that is at most this share of the difference that another seed makes.
_OF_CHANCE = 1e-2
# Differences this small are rounding whatever another seed does: some thousand last places.
_DOUBLE_ROUNDING = 1e-12
# Values come in runs if neighbours differ 8 times less often than independent ones would, of which
# at least 48 should. For a Poisson count of changes, that has a chance of 3e-15.
_FEWER_CHANGES, _MIN_CHANGES = 8, 48


class Output(NamedTuple):
    """The numbers of a trial call.

    An independent call of a correct subject gives the same `values` with a chance of at most
    exp(-`surprisal`).
    """

    values: NDArray[Any]
    surprisal: float

    @classmethod
    def of_independent(cls, draws: NDArray[Any]) -> "Output":
        """No law makes independent `draws` likelier than their own frequencies do."""
        counts = np.unique(np.nan_to_num(draws), axis=0, return_counts=True)[1]
        return cls(draws, float(-counts @ np.log(counts / max(len(draws), 1))))


class Agreement(Enum):
    EXACT = auto()
    TO_ROUNDING = auto()
    NONE = auto()


@dataclass(frozen=True)
class Seeding:
    """How the subject's results follow its seeds.

    `replay` is how well two calls with the same seeds agree. `fixed` says that calls with
    different seeds agree too, so that they are copies and must not be pooled. `takes` is what the
    subject promises to draw from: ``seed``, else ``rng``, or nothing.
    """

    replay: Agreement
    fixed: bool
    takes: str


def probe(subject: Code, trials: Iterable[Callable[[], Output]]) -> Seeding:
    """Call each of `trials` with the same seeds and with fresh ones, until the answer is clear.

    The trials grow in size: a later one is made only where agreement so far could be luck. Use
    `Code.aside` to keep these calls from moving the subject's randomness on.
    """
    takes, replay = subject.takes, None
    for trial in trials:
        start = subject.position
        first = trial()
        # Only a subject that takes `seed` can fail, so only its replays are worth a larger trial.
        replays = [first]
        while len(replays) < 3 and (replay is None or takes == "seed"):
            with subject.replaying(start, len(replays) if takes == "seed" else 0):
                replays.append(trial())
            # A first call may use up random numbers to fill a cache, so a mismatch is tried again.
            if agreement(replays[-2].values, replays[-1].values) != Agreement.NONE:
                break
        other = trial()
        if len(replays) > 1:
            replay = agreement(replays[-2].values, replays[-1].values, other.values)
        assert replay is not None
        if replay == Agreement.NONE:
            return Seeding(replay, False, takes)
        same = _relative_gap(first.values, other.values) <= _DOUBLE_ROUNDING
        if first.surprisal > NO_LUCK or not (same or takes == "seed"):
            return Seeding(replay, same, takes)
    return Seeding(replay or Agreement.EXACT, False, takes)


def comes_in_runs(values: NDArray[Any]) -> bool:
    """Whether successive results mostly repeat each other, as with a seed from the clock."""
    shares = np.unique(values, return_counts=True)[1] / len(values)
    expected, changes = len(values) * (1 - shares @ shares), np.count_nonzero(np.diff(values))
    return bool(expected >= _MIN_CHANGES and changes < expected / _FEWER_CHANGES)


def agreement(a: NDArray[Any], b: NDArray[Any], other: NDArray[Any] | None = None) -> Agreement:
    """How well `a` and `b` agree. `other`, from another seed, shows how much chance changes."""
    if np.array_equal(a, b, equal_nan=a.dtype.kind == "f"):
        return Agreement.EXACT
    gap = _relative_gap(a, b)
    chance = math.inf if other is None else _relative_gap(a, other)
    close = gap <= max(_DOUBLE_ROUNDING, min(_ROUNDING, _OF_CHANCE * chance))
    return Agreement.TO_ROUNDING if close else Agreement.NONE


def _relative_gap(a: NDArray[Any], b: NDArray[Any]) -> float:
    """The largest difference, as a share of the value's size plus the typical size.

    The typical size covers values that cancel to almost 0. Whole numbers are never rounded.
    """
    if a.shape != b.shape:
        return math.inf
    if a.dtype.kind != "f" or b.dtype.kind != "f":
        return 0.0 if np.array_equal(a, b) else math.inf
    differ = (a != b) & ~(np.isnan(a) & np.isnan(b))
    if not differ.any():
        return 0.0
    x, y = a[differ].astype(float), b[differ].astype(float)
    size = np.maximum(np.abs(x), np.abs(y)) + np.median(np.abs(np.nan_to_num(a)))
    return float(np.nan_to_num(np.abs(x - y) / size, nan=math.inf).max())
