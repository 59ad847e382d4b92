"""The judging that kinds use until they run on the engine."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ..engine.findings import Findings as Findings
from ..result import Basis, Check, Verdict


def any_failed(checks: Iterable[Check]) -> bool:
    return any(check.verdict == Verdict.FAIL for check in checks)


def judge(
    name: str,
    pvalue: float,
    alpha: float,
    *,
    failed: str,
    passed: str,
    basis: Basis = "exact",
    details: Mapping[str, Any] | None = None,
) -> Check:
    """Fail when `pvalue` is at most `alpha`. A NaN is no evidence, so it never passes."""
    if math.isnan(pvalue):
        message = "Its statistic is not a number, so nothing can be concluded."
        return Check(name, Verdict.INCONCLUSIVE, message, None, alpha, basis)
    pvalue = min(1.0, float(pvalue))
    verdict, message = (Verdict.FAIL, failed) if pvalue <= alpha else (Verdict.PASS, passed)
    return Check(name, verdict, message, pvalue, alpha, basis, details or {})


def split(alpha: float, weights: Mapping[str, float]) -> dict[str, float]:
    """Shares of `alpha` in proportion to `weights`. By the union bound they hold together."""
    total = sum(weights.values())
    return {name: alpha * weight / total for name, weight in weights.items()}
