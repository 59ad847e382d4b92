"""A statistic whose location, scale, skew or tails drift, or a region with a net flow of chains.

Null: each chain starts at an independent exact draw, and the kernel keeps the target.

Statistic: the sum over the chains of f(end) - f(start), for Neyman's smooth scores f of each
statistic; and the numbers of chains that enter and that leave each region. Pairing matters: a
kernel with small steps ends near its start, so its end points alone look right whatever it does.

Validity: the differences are independent and bounded with mean 0, so `stats.paired` makes an
e-value of them, and Markov's inequality a p-value. Entering and leaving a region are equally
likely, which is an exact sign test. The cells come from a separate pilot sample.

Source: Neyman (1937); Waudby-Smith and Ramdas (2024) for the e-value; McNemar (1947).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ...mcmc.statistics import LOG_DENSITY
from ..evidence import ShortChains
from ..geweke import LIKELIHOOD


def test(chains: ShortChains, look: Look) -> Outcome:
    flows = (flow for name, flow in chains.flows.items() if name not in (LOG_DENSITY, LIKELIHOOD))
    return bonferroni(flow.outcome() for flow in flows)
