"""Fault models for sampling from a finite table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.faults import FaultModel, best_fit
from ....stats.counts import Floats, deviance
from ...iid.histogram import Histogram


def table_fault(histogram: Histogram, draws: Floats) -> FaultModel | None:
    values = None if histogram.axis.law is None else histogram.axis.law.values
    if values is None:
        return None
    size, counts, masses = len(values), histogram.counts, histogram.masses
    if not np.isin(draws, values).all():
        if not np.isin(draws, np.arange(size)).all():
            return None
        places = _deviance(np.bincount(draws.astype(np.intp), minlength=size), masses)
        text = "The draws are places in the table, not the values that stand there."
        return best_fit([FaultModel("index-for-value", text, places)], np.inf, size - 1)
    excess = counts / histogram.n - masses
    pair = np.sort([np.argmax(excess), np.argmin(excess)])
    swapped = masses.copy()
    swapped[pair] = masses[pair[::-1]]
    names = " and ".join(histogram.axis.show(value) for value in values[pair])
    equal = "All outcomes are equally likely. Are the weights ever used?"
    models = [
        FaultModel("weights-ignored", equal, _deviance(counts, np.full(size, 1 / size))),
        FaultModel(
            "weights-swapped",
            f"The probabilities of {names} are swapped.",
            _deviance(counts, swapped),
        ),
    ]
    return best_fit(models, _deviance(counts, masses), size - 1)


def _deviance(counts: NDArray[Any], masses: Floats) -> float:
    return float(deviance(counts, counts.sum() * masses).sum())
