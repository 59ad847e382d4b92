"""A chain that runs off far beyond where it began. This needs no mixing.

Null: the chain keeps the target, and the law of its start is at most M = 1,000 times the target's.

Statistic: the target's mass m beyond where the chain spends three quarters of its second half,
relative to the mass beyond its start. It is found from the CDF, and from the log-density.

Validity: not proved, and so labelled asymptotic. Under the null the law of each later state is at
most M times the target's too, so by Markov's inequality that has a chance below M m / 0.75. But M
is chosen, and the mass for a fall in the log-density is extrapolated from its tail with chosen
constants. A failure lists that among its assumptions.

Source: none; it is Markov's inequality.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....assumptions import Assumption
from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import Floats
from ....targets.law import Law, Univariate
from ....words import number
from ..evidence import Chains
from ..statistics import log_density, logs_at

_FIRST, _LATE = 16, 64
# M, and the share of the second half, as above.
_START_RATIO, _SHARE = 1e3, 0.75
# The log-density of exact draws spans about 10 times the scale of its tail, so six spans further
# down the target has a mass near e^-60. Without exact draws, 100 for each coordinate is allowed.
_SPANS, _LEAST_DROP, _DROP_A_COORDINATE = 6, 60.0, 100.0
_USUAL_START = Assumption(
    "the chain does not start in a spike of the density that holds next to no mass",
    "If it does, drop its first states.",
)


def test(chains: Chains, look: Look) -> Outcome | None:
    if look.failed:
        return None
    law, exact, found = chains.law, chains.pilot, []
    x, half = chains.values.reshape(*chains.values.shape[:2], -1), chains.values.shape[1] // 2
    first, late = x[:, :_FIRST].astype(float), x[:, half :: -(-half // _LATE)].astype(float)
    if law.has_density:
        found.append(_far_below(logs_at(law, first), logs_at(law, late), law, exact))
    # Not for vectors: while one coordinate comes in from afar, it may drag the others out.
    if isinstance(law, Univariate) and not law.discrete:
        found.append(_far_in_a_tail(first[..., 0], late[..., 0], law))
    outcome = bonferroni(found)
    if outcome.pvalue <= look.shares["escape"]:
        look.assume(_USUAL_START)
    return outcome


def _far_in_a_tail(first: Floats, late: Floats, law: Univariate) -> Outcome:
    start, end = (
        np.minimum(law.cdf(x.ravel()), law.sf(x.ravel())).reshape(x.shape) + law.absolute_error
        for x in (first, late)
    )
    masses = np.quantile(end, _SHARE, axis=1)
    ratios = np.nan_to_num(masses / np.median(start, axis=1), nan=1)
    at = int(np.argmin(ratios))
    text = (
        f"The chain runs off: it starts near {number(first[at, 0])} and spends most of its second "
        f"half around {number(np.median(late[at]))}, beyond which the target has a mass below "
        f"{number(masses[at])}."
    )
    return Outcome(min(1.0, _START_RATIO * len(first) * ratios[at] / _SHARE), text)


def _far_below(first: Floats, late: Floats, law: Law, exact: NDArray[Any] | None) -> Outcome:
    start, margin = first.min(axis=1), _DROP_A_COORDINATE * (1 + math.prod(law.shape))
    if exact is not None:
        logs = log_density(law, exact)
        logs = logs[np.isfinite(logs)]
        start, margin = np.minimum(start, logs.min()), max(_LEAST_DROP, _SPANS * np.ptp(logs))
    drops = np.nan_to_num(start - np.quantile(late, _SHARE, axis=1, method="higher"), posinf=1e300)
    drop = float(drops[np.isfinite(start)].max(initial=0))
    if drop < margin:
        return NO_FINDING
    text = (
        f"The chain runs off: for most of its second half the log-density is {number(drop)} or "
        "more below where it began."
    )
    return Outcome(_START_RATIO * len(first) * math.exp(-_LEAST_DROP * drop / margin), text)
