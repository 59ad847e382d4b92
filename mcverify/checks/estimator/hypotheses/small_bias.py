"""A bias that vanishes, such as one of 1/n, at the smallest n or at an odd one.

Null: the estimate is unbiased at those sizes.

Statistic: the self-normalised sum of the errors at each, beyond rounding.

Validity: that of `bias`. The variance per sample is taken to be the largest that any larger size
shows, since small calls may all miss a rare event.

Source: Hoeffding (1963); Efron (1969); Catoni (2012).
"""

from ....engine.look import Look
from ....words import number
from ..assessment import Assessment
from ..claims import Claims
from ..evidence import Evidence, Regime, converges
from ..faults import explain_small_bias
from ..ladder import where
from ..replicates import one_size_pvalue


def is_claimed(claims: Claims) -> bool:
    return not claims.unbiased  # Then `bias` makes this test.


def test(evidence: Evidence, look: Look) -> Assessment | None:
    if evidence.regime != Regime.REGULAR or not converges(look):
        return None
    ladder, truth = evidence.ladder, evidence.truth
    rungs = [ladder.rungs[0], *ladder.odd]
    pvalues = [len(rungs) * one_size_pvalue(evidence, rung) for rung in rungs]
    pvalue, alpha = min(pvalues), look.shares["small-bias"]
    first = next(r for r, p in zip(rungs, pvalues, strict=True) if p <= max(pvalue, alpha))
    bias = first.mean - truth
    said = f"The estimate has a bias of {number(bias)} ± {number(first.se)}{where([first])}"
    if not ladder.sized:
        return Assessment(pvalue, f"{said}. Without a count, it cannot be seen to vanish.")
    scaled, error = first.n * bias, first.n * first.se
    cause = explain_small_bias(scaled, error, truth)
    trend = "Only odd n show it." if first.n % 2 else "It vanishes as n grows."
    return Assessment(
        pvalue,
        f"{said}, which is {number(scaled)}/n there. {trend} {cause}".strip(),
        figures={"bias_times_n": scaled, "bias_times_n_error": error},
    )
