"""A fault in calls of some size from 1 to 512 draws, or in a call's first or last draw.

Null: the draws of many small calls, joined, are independent draws of the target. So are the calls'
first draws, and their last draws. A stale first value or an unfilled last one is lost in a large
call, and plain here.

Statistic: the smallest p-value of the checks of independent draws on those three streams, apart
from those that `between-calls` takes. Also a table of ranks that compares the large calls with
each size up to 16, and with the odd and the even sizes of each octave beyond.

Validity: that of those checks, and an exact conditional test of each table, with
Bonferroni's correction.

Source: Dunn (1961).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.multinomial import contingency
from ....words import counted
from ...iid.axes import ranks
from ...iid.histogram import regroup
from ..evidence import Calls
from .between_calls import is_between_calls

# Each size up to this is a class of its own.
_OWN_CLASS = 16


def test(calls: Calls, look: Look) -> Outcome | None:
    streams = calls.small_outcomes(look)
    if not streams:
        return None
    worst = bonferroni(
        (NO_FINDING if is_between_calls(stream, check, outcome) else outcome).about(
            f"{stream} of many small calls"
        )
        for stream, outcomes in streams.items()
        for check, outcome in outcomes.items()
    )
    return replace(
        bonferroni([worst, bonferroni(_by_size(calls, look))]),
        cause="Small calls give other draws than large ones. Is a batch standardised, its first or "
        "last place treated apart, or the generator seeded anew at each call?",
    )


def _by_size(calls: Calls, look: Look) -> Iterator[Outcome]:
    assert calls.sample is not None
    draws, asked = (np.concatenate(parts) for parts in zip(*calls.small, strict=True))
    octave = 2 ** np.ceil(np.log2(asked)).astype(int)
    classes = np.where(asked <= _OWN_CLASS, asked, octave - asked % 2)
    watched = {axis.name for axis in calls.sample.watched}
    for histogram in (h for h in calls.sample.histograms if h.axis.name in watched):
        axis = histogram.axis
        large = regroup(histogram.counts, np.searchsorted(histogram.edges, axis.thresholds))
        codes = ranks(axis.of(draws), axis.thresholds)
        for size in np.unique(classes).tolist():
            table = np.array([np.bincount(codes[classes == size], minlength=len(large)), large])
            pvalue = contingency(table, look.rng, look.largest_share).pvalue
            message = f"Calls for {_described(size)} give another distribution than large calls."
            yield Outcome(pvalue, message).about(axis.name)


def _described(size: int) -> str:
    if size <= _OWN_CLASS:
        return counted(size, "draw")
    return f"an {'odd' if size % 2 else 'even'} count from {(size + 1) // 2 + 1} to {size}"
