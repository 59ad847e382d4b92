"""Fault models that change the law's shape: a missing step, a cut end or a flattened peak."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ....engine.faults import FITTED
from ....stats.counts import Floats
from ....words import percent
from .fitting import Candidate, Cdf, Fit

CLIPPED = "clipped"
# An end counts as cut if this many draws are expected beyond it: chance leaves none once in e^5.
_MISSED = 5


def transforms(fit: Fit) -> Iterator[Candidate]:
    """A last step that is missing or wrong."""
    cdf, below, edges = fit.cdf, fit.below, fit.histogram.edges

    def folded(x: Floats) -> Floats:
        return cdf(x) - cdf(-x)

    text = "The draws are the logarithms of the target's. Is an exp missing?"
    yield Candidate("missing-exp", lambda x: cdf(np.exp(x)), text, 0.5)
    text = "The draws are the squares of the target's. Is a square root missing?"
    yield Candidate("missing-root", lambda x: folded(np.sqrt(np.maximum(x, 0))), text, 0.5)
    text = "The draws are truncated at 0, like absolute values. Is a random sign missing?"
    yield Candidate("missing-sign", folded, text, 0.5)
    text = "The CDF itself is applied to the uniforms, where its inverse is needed."
    yield Candidate("cdf-for-inverse", lambda x: np.asarray(np.interp(x, below, edges)), text, 0.5)


def uneven_shares(fit: Fit) -> Iterator[Candidate]:
    """Ways to spread a range of integers, or of reals, over equally likely outcomes."""
    if fit.axis.law is None or not np.isfinite(fit.axis.law.support).all():
        return
    low, high = fit.axis.law.support
    count = high - low + 1

    def reached(x: Floats) -> Floats:
        return np.clip(np.floor(x - low) + 1, 0, count)

    if count < 3 or not np.allclose(fit.cdf(fit.cuts), reached(fit.cuts) / count, atol=1e-3):
        return
    yield Candidate(
        "rounded-to-nearest",
        lambda x: np.where(x < high, (reached(x) - 0.5) / (count - 1), 1),
        "The two end values get half their share. Is a uniform rounded to nearest, not down?",
    )
    for size in (s for s in (*(2.0**b for b in range(2, 65)), 10.0, 100.0, 1000.0) if s > count):
        text = (
            f"The outcomes get uneven shares (modulo bias): {size:,.0f} source values are "
            f"spread over {count:,.0f} outcomes, with none rejected."
        )
        whole, spare = divmod(size, count)
        yield Candidate(
            "modulo-bias", lambda x, s=size: np.ceil(reached(x) * s / count) / s, text, 2
        )
        yield Candidate(
            "modulo-bias",
            lambda x, s=size, w=whole, r=spare: (reached(x) * w + np.minimum(reached(x), r)) / s,
            text,
            2,
        )


def cuts(fit: Fit) -> Iterator[Candidate]:
    """The target conditioned on the draws' range, or pushed into it."""
    (low, high), show = fit.x[[0, -1]], fit.axis.show
    before, after = fit.cdf(fit.cuts[[0, -1]])
    sides = [(f"below {show(low)}", before, 1.0), (f"above {show(high)}", 0.0, after)]
    sides.append((f"below {show(low)} or above {show(high)}", before, after))
    next_values = fit.cdf(np.array([low - 1.5, high + 1]))
    for (where, first, last), penalty in zip(sides, (3, 3, 6), strict=True):
        hint = "Is the range too short, or the uniform too coarse?"
        lone = next_values[0] < 1e-12 if first else next_values[1] > 1 - 1e-12
        if fit.steps and lone:
            hint = "Is the range off by one, with an end left out?"
        if any(len(fit.x) * lost < _MISSED for lost in (first, 1 - last) if lost):
            continue
        yield Candidate(
            "truncated",
            lambda x, a=first, b=last: (fit.cdf(x) - a) / (b - a),
            f"The draws are truncated: the tail is cut off, with none {where}. {hint}",
            penalty,
        )
        yield Candidate(
            CLIPPED,
            lambda x, a=first, b=last: np.where(
                (x < low) & (a > 0), 0, np.where((x >= high) & (b < 1), 1, fit.cdf(x))
            ),
            f"The draws are truncated by clipping: those {where} are moved to that end.",
            penalty + 1,
        )


def peaks_and_tails(fit: Fit) -> Iterator[Candidate]:
    edges = fit.histogram.edges
    kept = np.append(fit.histogram.groups(128), [0, len(edges) - 1])
    edges, below = edges[np.unique(kept)], fit.below[np.unique(kept)]
    widths, masses = np.diff(edges), np.diff(below)
    peak = float(np.quantile(masses / widths, 0.99)) if len(masses) > 2 else 0.0

    def flattened(height: float) -> Cdf:
        lost = np.append(0, np.cumsum(np.maximum(masses - height * peak * widths, 0)))
        return lambda x: (fit.cdf(x) - np.interp(x, edges, lost)) / (1 - lost[-1])

    if peak > 0:
        height = fit.best(flattened, 0.02, 1)
        yield Candidate(
            "flattened-peak",
            flattened(height),
            f"The peak is flattened: the density is cut off at about {percent(height)} of its "
            "height. Is the envelope of a rejection sampler too low?",
            FITTED,
        )

    def bent(weight: float) -> Cdf:
        def cdf(x: Floats) -> Floats:
            z = np.clip(special.ndtri(fit.cdf(x)), -9, 9)
            return special.ndtr(np.maximum.accumulate(z + weight * (z**3 - 3 * z)))

        return cdf

    weight = fit.best(bent, -0.05, 0.2)
    text = (
        "The tails are too light, as if truncated, though location and scale fit. Is the "
        "method an approximation with a bounded range, such as a sum of uniforms?"
        if weight > 0
        else "The tails are too heavy, though location and scale fit."
    )
    yield Candidate("tail-weight", bent(weight), text, FITTED)
