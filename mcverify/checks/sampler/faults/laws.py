"""Find the changed target that fits the draws of one coordinate."""

from collections.abc import Iterator

import numpy as np

from ....engine.faults import FaultModel, best_fit
from ....stats.counts import Floats
from ...iid.histogram import Histogram
from . import moves, shapes
from .fitting import MIN_DRAWS, Candidate, Fit

# Sums of larger draws would overflow.
_HUGE = 1e300
# A changed CDF is interpolated between the cells' edges, which may leave this share of the misfit.
_INTERPOLATION = 1 / 200
# A discrete law with an interquartile range above this can be shifted and scaled like any other.
_WIDE = 100


def changed_law(histogram: Histogram, draws: Floats) -> FaultModel | None:
    ordered = np.sort(draws[np.abs(draws) < _HUGE])
    if len(ordered) < MIN_DRAWS or not len(histogram.edges):
        return None
    fit = Fit(histogram, ordered)
    models = (
        FaultModel(each.id, each.text, fit.deviance_of(each.cdf), each.penalty, _INTERPOLATION)
        for each in _candidates(fit)
    )
    return best_fit(models, fit.deviance_of(fit.cdf), len(fit.cuts))


def _candidates(fit: Fit) -> Iterator[Candidate]:
    if fit.axis.law is not None and fit.axis.law.labels is not None:
        return
    yield from moves.parameters(fit)
    yield from moves.mirrors(fit)
    yield from shapes.cuts(fit)
    if fit.steps:
        yield from moves.whole_shifts(fit)
        yield from shapes.uneven_shares(fit)
    if not fit.steps or fit.axis.spread > _WIDE:
        yield from moves.shifts_and_scales(fit)
        yield from moves.named_scales(fit)
        yield from shapes.peaks_and_tails(fit)
        yield from shapes.transforms(fit)
