"""The pilot calls that make an estimator of the routine on each integrand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...options import Options
from ...subjects.base import Code
from ..estimator.calls import Estimator, pilot
from ..estimator.claims import MONTE_CARLO_RATE, Claims
from .drivers import Calling, Watched, try_once
from .integrands import Integrand


@dataclass(frozen=True)
class Case:
    """An integrand, the routine as an estimator of its integral, and one call with this `n`."""

    integrand: Integrand
    estimator: Estimator
    n: int
    watched: Watched


def make_cases(
    subject: Code,
    callings: Sequence[Calling],
    claims: Claims,
    min_n: int | None,
    options: Options,
) -> list[Case]:
    estimators = []
    for calling in callings:
        f = calling.integrand
        known = replace(claims, truth=f.integral, size=f.size)
        estimator = Estimator(calling, known, f"This is for {f}.")
        pilot(subject, estimator, min_n, options, len(callings))
        if estimator.plan.copies and not claims.has_rate:
            # A grid reaches only n^(-2/d), which is slower than Monte Carlo beyond four dimensions.
            estimator.claims = replace(estimator.claims, rate=min(MONTE_CARLO_RATE, 2 / f.dim))
        estimators.append(estimator)
    # Watch one call each now, since a routine that runs out of time cannot be called again.
    cases = []
    for calling, estimator in zip(callings, estimators, strict=True):
        n = estimator.usable_sizes[-1]
        watched = subject.run(try_once, calling=calling, n=n, columns=claims.columns)
        estimator.draws += n
        cases.append(Case(calling.integrand, estimator, n, watched))
    return cases
