"""A variance that appears infinite, which is inconclusive unless it is declared.

Null: none; this check never fails.

Statistic: the share of outliers at large n, and Hill's estimate of their tail index. See
`heavy_tails`.

Validity: it only withholds a pass, so it needs no alpha. A finite variance with a tail as heavy as
a lognormal's of sigma 2 can appear infinite.

Source: Hill (1975).
"""

import math
from dataclasses import replace

from ....engine.look import Look
from ....result import Verdict
from ..assessment import Assessment, assessment
from ..bias_cases import typical_error
from ..evidence import Evidence, Regime, converges
from ..heavy_tails import CLEAR_INDEX


def test(evidence: Evidence, look: Look) -> Assessment:
    tail = evidence.tail
    found = _verdict(evidence, look) if evidence.regime == Regime.HEAVY_TAILS else None
    return replace(
        found or Assessment.unlisted(),
        needs_draws=tail is not None and not tail.clear,
        figures={"tail_index": tail.index} if tail and tail.heavy else {},
    )


def _verdict(evidence: Evidence, look: Look) -> Assessment | None:
    if look.failed or look.verdict("bias") == Verdict.INCONCLUSIVE:
        return None
    claims, tail = evidence.claims, evidence.tail
    how = "outliers stay common as n grows"
    if tail is not None and tail.index < CLEAR_INDEX:
        how = f"errors beyond t have a chance of about t^-{tail.index:.1f}"
    said = (
        f"The variance appears to be infinite: {how}. "
        "Error bars and the central limit theorem do not hold, at least at these sizes."
    )
    if converges(look):  # With heavy tails, `bias` passes only if they are declared.
        note = said if tail and tail.heavy else ""
        if claims.columns > 1 or claims.has_baseline:
            message = "With infinite variance, no error bar or reduction can hold."
            return Assessment.undecided(message, note=note)
        return Assessment.unlisted(note=note)
    shrinks, trend = typical_error(evidence)
    if evidence.ladder.sized and not shrinks:
        trend += ": it hardly shrinks, so the mean may not exist"
    last = "To judge convergence alone, give variance=inf."
    if claims.variance == math.inf:
        last = assessment(look, "bias").text
    return Assessment.undecided(
        f"{said}\nThe typical error is {trend}. Importance sampling or a change of variable can "
        f"make the variance finite. {last}"
    )
