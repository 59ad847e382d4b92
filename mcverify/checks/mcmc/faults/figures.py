"""The plainest figure in which a chain's states differ from exact draws."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ....stats.counts import Floats
from ....targets.law import Law
from ....words import number, percent
from ..statistics import coordinate_names, robust_units


def worst_figure(states: Floats, exact: Floats, law: Law) -> tuple[str, bool]:
    """The plainest wrong figure, and whether that is a correlation, not a centre or a spread."""
    if law.labels is not None:
        return _worst_label(states[:, 0], exact[:, 0], law.labels), False
    heavy = np.any(exact.std(axis=0) > 3 * robust_units(exact)[1])
    words = ("median", "half-width of the middle 68%") if heavy else ("mean", "standard deviation")
    observed, expected = (
        np.array(robust_units(x) if heavy else (x.mean(axis=0), x.std(axis=0)))
        for x in (states, exact)
    )
    # A spread's standard error is 1 / sqrt(2) of a centre's.
    gaps = np.nan_to_num(np.abs(observed - expected) / expected[1] * [[1], [2**0.5]])
    kind, at = np.unravel_index(np.argmax(gaps), gaps.shape)
    if law.shape and (text := _worst_correlation(states, exact, gaps.max())):
        return text, True
    gap = min(
        abs(observed[kind, at] - expected[kind, at]), expected[1, at], observed[1, at] or np.inf
    )
    places = -math.floor(math.log10(gap / 2)) if 0 < gap < np.inf else 2
    ours, theirs = (number(round(x[kind, at], places), 10 * gap) for x in (observed, expected))
    name = coordinate_names(law.shape)[at]
    return f"The {words[kind]} of {name} is about {ours}, where it should be about {theirs}.", False


def _worst_label(states: Floats, exact: Floats, labels: Sequence[Hashable]) -> str:
    observed, expected = (
        np.bincount(x.astype(int), minlength=len(labels)) / len(x) for x in (states, exact)
    )
    at = int(np.argmax(np.abs(observed - expected)))
    share, mass = percent(observed[at]), percent(expected[at])
    return f"It spends {share} of its time in {labels[at]!r}, not {mass}."


def _worst_correlation(states: Floats, exact: Floats, least: float) -> str:
    """The pair whose correlations differ most on Fisher's scale, if by more than `least`."""
    observed, expected = (np.nan_to_num(np.array(np.corrcoef(x.T))) for x in (states, exact))
    apart = np.abs(np.arctanh(observed * 0.9999) - np.arctanh(expected * 0.9999))
    i, j = np.unravel_index(np.argmax(np.triu(apart)), apart.shape)
    if apart[i, j] <= least:
        return ""
    advice = "check each conditional's mean and variance."
    if abs(observed[i, j]) < 0.1 * abs(expected[i, j]):
        advice = "is each update given the other coordinate's old value?"
    return (
        f"The correlation of x[{i}] and x[{j}] is about {observed[i, j]:z.2f}, not "
        f"{expected[i, j]:z.2f}. In a Gibbs sweep, {advice}"
    )
