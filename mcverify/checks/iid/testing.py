"""Make the checks of independent draws on a sample."""

from dataclasses import replace

import numpy as np

from ...assumptions import Assumption
from ...engine.kind import CheckSpec
from ...engine.look import Look
from ...engine.outcome import Outcome, bonferroni
from ...targets.cells import disagreement
from . import CHECKS
from .histogram import TwoSample
from .hypotheses.joint import FIT_TESTS
from .sample import Sample

# Every check that rests on the target's CDF.
FIT_CHECKS = frozenset({"ks", "chi-square", "tails", "moments", "gaps"})
# A misfit counts as explained if no test of fit is then significant at this level.
_EXPLAINED = 0.01
_TO_NEAREST = Assumption(
    "the draws were rounded to the nearest value, and not cut off",
    "Keep more digits, or give the target's CDF.",
)


def run_checks(sample: Sample, look: Look) -> None:
    """Judge `sample`. A misfit that the target's own CDF explains is no failure."""
    look.run(sample, _ready(sample))
    for assumption in sample.design.assumed:
        look.assume(assumption)
    failed = look.failures.keys() & {check.name for check in CHECKS}
    if failed and failed <= FIT_CHECKS and _fits_by_density(sample, look.rng):
        for name in failed:
            look.withdraw(name)
        message = (
            "The draws do not fit the target's CDF, but that CDF contradicts the target's own "
            "density by as much. Give the target another way, such as by a Density."
        )
        look.record("target", Outcome.undecided(message))
    elif failed & FIT_CHECKS and _fits_if_cut_off(sample, look):
        for name in failed & {*FIT_CHECKS, "joint", "pairs"}:
            look.record(name, replace(look.outcomes[name], unless=_TO_NEAREST))


def outcomes_of(sample: Sample, look: Look) -> dict[str, Outcome]:
    """The outcomes of the checks that can fail, for a caller that combines them into one."""
    return dict(look.evaluate(sample, [check for check in _ready(sample) if not check.warns]))


def _ready(sample: Sample) -> tuple[CheckSpec, ...]:
    """The checks that can be made. Draws with a NaN cannot be put in order, and fail `support`."""
    if sample.has_nan:
        return tuple(check for check in CHECKS if check.name == "support")
    sample.find_ties()
    return CHECKS


def _fits_by_density(sample: Sample, rng: np.random.Generator) -> bool:
    """Whether the misfit vanishes once the CDF may be as wrong as the density says it is."""
    doubted, tolerances = False, [histogram.tolerance for histogram in sample.histograms]
    for histogram in sample.histograms:
        law = histogram.axis.law
        if law is not None and law.has_second_opinion and len(histogram.edges) > 1:
            gaps = disagreement(law, histogram.axis.cells)
            noise = np.sqrt(np.minimum(histogram.below, histogram.above) / sample.n)
            doubted |= bool(np.any(gaps > noise))
            histogram.tolerance = histogram.tolerance + gaps
    fits = doubted and all(
        sample.over_axes(test(h, rng, _EXPLAINED) for h in sample.histograms).pvalue > _EXPLAINED
        for test in FIT_TESTS
    )
    for histogram, tolerance in zip(sample.histograms, tolerances, strict=True):
        histogram.tolerance = tolerance
    return fits


def _fits_if_cut_off(sample: Sample, look: Look) -> bool:
    """Whether the draws fit trusted ones that are rounded down, up or toward 0 as coarsely."""
    trusted = sample.trusted_head
    if trusted is None or not any(axis.step_mass for axis in sample.axes):
        return False
    for direction in (np.floor, np.ceil, np.trunc):
        outcomes = []
        for ties in sample.ties:
            histogram, x = TwoSample(ties.axis), ties.axis.of(trusted)
            histogram.add(ties.ordered)
            step = ties.axis.rounding.step(x)
            histogram.add_trusted(np.sort(direction(x / step) * step if ties.axis.step_mass else x))
            outcomes += [test(histogram, look.rng, look.alpha) for test in FIT_TESTS]
        if bonferroni(outcomes).pvalue > look.largest_share:
            return True
    return False
