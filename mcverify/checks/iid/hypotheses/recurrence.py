"""A draw whose rank is a sum or difference of the ranks of the eight before it, modulo 1.

Null: each draw is independent of those before it.

Statistic: the first draws choose the coefficients, each -1, 0 or 1, with the largest Fourier
coefficient. On later draws, the rank is tabulated against that combination of earlier ranks.

Validity: the later draws played no part in the choice, and their windows do not overlap. So the
table gets an exact conditional test of independence, whatever the law of the ranks.

Source: the spectral test of Coveyou and MacPherson (1967), on observed draws.
"""

from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.multinomial import contingency
from ..axes import Axis, ranks
from ..sample import Sample

_ORDER = 8
_SEARCHED, _WINDOWS = 2**11, 2**13
# A prime above the window's width, so that the windows meet every phase of a shorter period.
_STRIDE = 11
# The search multiplies a table for each half of the lags, so it costs 2 * 3^4 terms and not 3^8.
_HALF = np.array(list(product((0, 1, -1), repeat=_ORDER // 2)))


def test(sample: Sample, look: Look) -> Outcome | None:
    if sample.brief or len(sample.head) < 2 * _SEARCHED:
        return None
    return bonferroni(_on_axis(axis, sample, look).about(axis.name) for axis in sample.watched)


def _on_axis(axis: Axis, sample: Sample, look: Look) -> Outcome:
    levels = len(axis.thresholds) + 1
    if levels < 2:
        return NO_FINDING
    codes = ranks(axis.of(sample.head[: _SEARCHED + _STRIDE * _WINDOWS]), axis.thresholds)
    windows = sliding_window_view(codes.astype(np.intp), _ORDER + 1)
    signs = _likeliest(windows[: _SEARCHED - _ORDER], levels)
    later = windows[_SEARCHED::_STRIDE]
    cells = (later[:, :-1] @ signs) % levels * levels + later[:, -1]
    table = np.bincount(cells, minlength=levels**2).reshape(levels, levels)
    lags = ", ".join(map(str, (_ORDER - np.flatnonzero(signs))[::-1]))
    return Outcome(
        contingency(table, look.rng, look.largest_share).pvalue,
        f"A draw can be predicted from a sum or difference of the ranks at the lags {lags}.",
        "The draws are not independent. Is a uniform made from earlier ones?",
    )


def _likeliest(windows: NDArray[np.intp], levels: int) -> NDArray[np.intp]:
    waves = np.exp(2j * np.pi * np.arange(levels) / levels).astype(np.complex64)
    first, second = (waves[(half @ _HALF.T) % levels] for half in np.split(windows[:, :-1], 2, 1))
    last = waves[windows[:, -1]]
    sizes = np.abs((first * (last - last.mean())[:, None]).T @ second)
    # Relations add up to longer ones that fit as well, and the shortest is the one to name.
    shortness = 0.9 ** np.count_nonzero(_HALF, axis=1)
    sizes *= np.outer(shortness, shortness)
    i, j = np.unravel_index(np.argmax(sizes), sizes.shape)
    return np.append(_HALF[i], _HALF[j])
