"""How many calls to make at each size.

A plan is an endless series of passes, each adding calls to the last. The scale of a pass is about
the number of draws at its end. The plan depends on the subject but not on the budget, which only
says where to stop. So a run that was cut short replays exactly.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .ladder import STEP
from .work import Work

DEFAULT_DRAWS = 2**25
# The scale at which n = 256 gets `_MIN_REPLICATES` calls, so that there are three rungs.
MIN_DRAWS = 2**15
# Without a count, a draw is a call. The bound on a mean needs 2 ln(1/alpha) of them at the least.
DEFAULT_CALLS, MIN_CALLS = 2**15, 2**7
# Beyond this many calls at one size nothing more is learnt, and they would fill the memory.
MAX_CALLS = 2**20

# Each rung gets this share of a pass's draws. Four such rungs and the capped ones make up 95%.
_RUNG_SHARE = 7 / 32
# A size is first used when its share pays for this many calls.
_MIN_REPLICATES = 28
# The cap on the calls at a low rung, which is enough to tell an error bar from one 1.3 times as
# large, and to see a tail that falls as x^-2. Costly calls lower it, and a large budget raises it.
_REPLICATES, _LOWEST_CAP, _MAX_GROWTH = 2048, 128, 16
# With `unbiased`, the first rung gets this many times the cap. A bias of truth / n is then 16
# standard errors at n = 16, for an estimator whose spread per sample is twice the truth.
_UNBIASED_GROWTH = 8
_MAX_N = 2**22
# Each odd size gets this share of a pass's draws, and at most a quarter of a rung's calls.
_ODD_SHARE = 1 / 64
# Where calls are copies, each size is called once, up to this share of the pass's scale.
_SERIES_SHARE = 1 / 8

# A default run may execute about this many lines of Python in loops, and as many around them.
_LINES = 2**25
_MIN_DEFAULT = 2**17
# The bytes for each sample that a plain estimator holds at once, and allocates in all. One that
# simulates paths needs more. Neither is a multiple of 8, where real counts lie and vary a little.
_BYTES, _ARRAYS = 133, 203
# For work that grows faster than n: the least that shows a trend, and the most for one call.
_LINE_LIMITS, _BYTE_LIMITS = (2**8, 2**20), (2**13, 2**26)
# In this range of bytes, NumPy's buffers hide the trend, and a larger call is still safe.
_UNCLEAR = range(2**16, 2**22)


@dataclass(frozen=True)
class Plan:
    """`first` is the smallest n. `copies` says that every call with one n gives the same result.

    `odd` holds the odd sizes that are tried beside the rungs. `draws_random` says whether a traced
    call drew from a random generator; it is None for a program. `unbiased` says that a bias
    at the first rung would be a fault.
    """

    first: int
    default: int = DEFAULT_DRAWS
    replicates: int = _REPLICATES
    max_n: int = _MAX_N
    copies: bool = False
    sized: bool = True
    odd: tuple[int, ...] = ()
    draws_random: bool | None = None
    unbiased: bool = False

    @property
    def sizes(self) -> list[int]:
        if not self.sized:
            return [1]
        count = 1 + max(2, int(math.log(self.max_n / self.first, STEP) + 1e-9))
        return [self.first * STEP**index for index in range(count)]

    @property
    def minimum(self) -> int:
        """The scale of the first pass with three rungs, or enough calls."""
        return MIN_DRAWS * max(16, self.first) // 16 if self.sized else MIN_CALLS

    def calls(self, scale: float) -> dict[int, int]:
        """The calls at each size that the pass at `scale` ends with."""
        if not self.sized:
            return {1: min(int(scale), MAX_CALLS)}
        if self.copies:
            return dict.fromkeys((n for n in self.fine_sizes if n <= scale * _SERIES_SHARE), 1)
        cap = self.replicates * min(max(1, scale / self.default), _MAX_GROWTH)
        wanted = {n: int(_RUNG_SHARE * scale / n) for n in self.sizes}
        wanted = {n: count for n, count in wanted.items() if count >= _MIN_REPLICATES}
        # Low rungs serve only for comparison, except that the first shows a bias of order 1/n.
        shares = {0: 1 if self.replicates > _LOWEST_CAP else 1 / 4, 1: 1 / 4, 2: 1 / 2}
        shares[0] *= _UNBIASED_GROWTH if self.unbiased else 1
        capped = {n: int(cap * shares.get(index, 1)) for index, n in enumerate([*wanted][:-2])}
        # With at most sqrt(2048 wanted) calls, the draws of the low rungs halve from each to the
        # next below, so that their sum stays bounded however large the cap.
        capped = {n: min(most, math.isqrt(_REPLICATES * wanted[n])) for n, most in capped.items()}
        calls = {n: min(count, capped.get(n, MAX_CALLS)) for n, count in wanted.items()}
        odd = {n: int(min(_ODD_SHARE * scale / n, cap / 4)) for n in self.odd}
        return calls | {n: count for n, count in odd.items() if count >= _MIN_REPLICATES}

    @property
    def fine_sizes(self) -> list[int]:
        """The rungs, and the even squares between them at steps of about sqrt(2)."""
        between = (
            (2 * round(math.sqrt(n * 2 ** (k / 2)) / 2)) ** 2
            for n in self.sizes[:-1]
            for k in (1, 2, 3)
        )
        return sorted({*self.sizes, *(n for n in between if n > self.first)})


def fit_plan(first: int, work: Mapping[int, Work], parts: int, copies: bool) -> Plan:
    """The plan for a subject that does this `work` at some sizes, as one of `parts` estimators."""
    (small, little), (large, much) = sorted(work.items())[-2:]
    if much["program"]:  # Its lines are those of waiting for it, which vary.
        return Plan(first, DEFAULT_DRAWS // parts, _LOWEST_CAP, copies=copies)
    per_sample = max(0, much["lines"] - little["lines"]) / (large - small)
    per_call = little["lines"] - per_sample * small
    weight = _power_of_two(max(1, (much["bytes"] - little["bytes"]) / (large - small) / _BYTES))
    # A short loop counts as this many lines, for the time of what it calls. NumPy's draws are slow.
    least = 16 if much["numpy"] else 8
    in_loops = _LINES / max(least, per_sample) if per_sample > 0.5 else DEFAULT_DRAWS
    in_arrays = DEFAULT_DRAWS / _power_of_two(max(1, much["arrays"] / large / _ARRAYS))
    default = max(_MIN_DEFAULT, _power_of_two(min(in_loops, in_arrays) / parts))
    replicates = _power_of_two(_LINES / 16 / parts**0.5 / max(1, per_call))
    replicates = min(max(replicates, _LOWEST_CAP), _REPLICATES)
    max_n = _MAX_N // weight
    for before, after, (least, most) in (
        (little["lines"], much["lines"], _LINE_LIMITS),
        (little["bytes"], much["bytes"], _BYTE_LIMITS),
    ):
        power = round(math.log(max(after, 1) / max(before, least), large / small))
        if power > 1:  # As where n counts the points on each axis of a grid.
            max_n = min(max_n, _power_of_two(large * (most / after) ** (1 / power)))
            default = min(default, max(MIN_DRAWS, 128 * max_n))
    return Plan(first, default, replicates, max_n, copies)


def may_grow_fast(work: Work) -> bool:
    """Whether a call holds enough bytes to ask how they grow, and few enough to try a larger."""
    return not work["program"] and work["bytes"] in _UNCLEAR


def plan_without_count(work: Work, parts: int) -> Plan:
    """The plan for a subject that settles its own number of samples."""
    effort = max(work["lines"], work["arrays"] / _ARRAYS * 8, 1)
    calls = 4 * MIN_CALLS if work["program"] else _power_of_two(_LINES / parts / effort)
    return Plan(1, min(max(calls, MIN_CALLS), DEFAULT_CALLS // parts), sized=False)


def _power_of_two(value: float) -> int:
    """The largest that is at most `value`, and at least 1."""
    return 1 << max(0, math.floor(math.log2(value)))
