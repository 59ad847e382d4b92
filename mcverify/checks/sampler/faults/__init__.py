"""The one likely cause that best explains the checks that failed. It never decides a verdict."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....engine.faults import FaultModel
from ....engine.outcome import NO_FINDING, Outcome, in_view
from ....targets.shuffles import Shuffles
from ...iid.hypotheses import support
from ...iid.hypotheses.moments import Moment
from ...iid.hypotheses.repeats import Repeat
from ...iid.hypotheses.tails import Tail
from ...iid.sample import Sample
from ...iid.testing import FIT_CHECKS
from .covariance import wrong_covariance
from .laws import changed_law
from .shapes import CLIPPED
from .tables import table_fault

_SORTED = "The draws are sorted, so they are not independent. Keep them in the order drawn."


def diagnose(sample: Sample, failed: Mapping[str, Outcome]) -> str:
    """A sentence or two, or nothing if the checks' own messages say all that is known."""

    def cause(*names: str) -> str:
        return next((failed[n].cause for n in names if n in failed and failed[n].cause), "")

    # Dependent draws upset every test of fit, so no fault model is fitted to their misfit.
    duplicated = Repeat.DUPLICATED in failed.get("repeats", NO_FINDING).tags
    certain = cause("support") or (cause("repeats") if duplicated else cause("resolution"))
    if not certain and "independence" in failed:
        steps = np.diff(sample.axes[0].of(sample.head))
        certain = _SORTED if steps.min() >= 0 or steps.max() <= 0 else cause("independence")
    if certain:
        return certain
    found = ""
    if failed.keys() & {*FIT_CHECKS, "support", "repeats", "joint"}:
        found = wrong_covariance(sample)
        model = None if found or set(failed) == {"joint"} else _marginal_fault(sample)
        found = model.text if model else found
        # Of all these faults, only clipping also explains an atom.
        if "repeats" in failed and not (model and model.id == CLIPPED):
            found = ""
    return found or cause(*failed) or _plain_cause(sample, failed)


def _marginal_fault(sample: Sample) -> FaultModel | None:
    histogram = max(sample.histograms, key=lambda each: each.largest_gap)
    draws = histogram.axis.of(sample.head)
    model = changed_law(histogram, draws)
    if model is None and not sample.design.law.shape:
        model = table_fault(histogram, draws)
    return model and replace(model, text=in_view(histogram.axis.name, model.text))


def _plain_cause(sample: Sample, failed: Mapping[str, Outcome]) -> str:
    """What can be said when no fault model fits."""
    law, head = sample.design.law, sample.head
    if "support" in failed:
        return support.likely_cause(sample)
    if isinstance(law, Shuffles):
        return (
            "The shuffle is biased. Each place must swap with one drawn from those not yet "
            "settled, itself included."
        )
    if law.labels is not None:
        return failed.get("chi-square", NO_FINDING).text
    # A few repeats are no fault, but they do make fine cells uneven.
    uneven = set(failed) == {"chi-square"} and sample.axes[0].rounding.form == "double"
    fewest = (0.995 if uneven else 0.9) * len(head)
    if not law.shape and not sample.axes[0].discrete and len(np.unique(head)) < fewest:
        return "Many draws are repeats. Are they picked from a pool, or from a coarse generator?"
    if "moments" in failed and Moment.TAIL_WEIGHT not in failed["moments"].tags:
        return ""
    if set(failed) <= {"gaps", "chi-square"} and "gaps" in failed:
        return "The draws leave a gap. Does a branch or a table's cell never get taken?"
    if "tails" in failed and Tail.CUT_OFF in failed["tails"].tags:
        return "The draws are truncated. Is the uniform too coarse, or the range clipped?"
    if "tails" in failed and Tail.HEAVY in failed["tails"].tags:
        return (
            "Too many draws lie far out. Is a tail's branch taken too often, or are there outliers?"
        )
    if set(failed) == {"chi-square"}:
        return (
            "Location, scale and tails fit, but the density is uneven in places. Look for a wrong "
            "table entry, or for rounding and cancellation in an acceptance test."
        )
    if set(failed) == {"joint"}:
        return "Each coordinate fits by itself, but their joint structure does not."
    return ""
