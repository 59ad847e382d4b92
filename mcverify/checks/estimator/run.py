"""Check an estimator against its true value."""

from collections.abc import Callable
from typing import Any

from ...engine.execute import check_from_python
from ...errors import InputError, NoEvidenceError, SubjectError
from ...options import Options
from ...result import Result, Verdict
from ...subjects.base import Code
from ...words import number
from ..findings import Findings
from . import KIND, drivers
from .assess import assess
from .claims import Claims, read_claims, read_min_n
from .ladder import Ladder
from .looks import LOOKS, draw, examine
from .trial import Trial, probe
from .view import Look

# These assume nothing beyond the claims, so that unseen rare events cannot mislead them.
_CERTAIN = ("chebyshev", "hoeffding")
_UNEXPLAINED = "The estimate is not a mean of n independent terms with the given variance or range."


def check_estimator(
    subject: Callable[..., Any],
    truth: float,
    *,
    variance: float | None = None,
    bounds: tuple[float, float] | None = None,
    rate: float | None = None,
    stderr: bool = False,
    confidence: float | None = None,
    baseline: Callable[..., Any] | None = None,
    reduction: float | None = None,
    min_n: int | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check that an estimate from n samples converges to `truth`, with honest error bars.

    Parameters
    ----------
    subject : callable
        Returns one estimate. Its count ``n``, and any ``rng`` or ``seed``, are filled by name.
    truth : float
        The true value.
    variance : float, optional
        The variance per sample in theory: n times the variance of the estimate. With ``inf``,
        only convergence is judged.
    bounds : (float, float), optional
        The range of the values that are averaged, such as (0, 4) for pi by darts.
    rate : float, optional
        The error falls at least as ``n**-rate``; its sign is ignored. The default is 0.5.
    stderr : bool
        The subject returns ``(estimate, standard error)``.
    confidence : float, optional
        The subject returns ``(estimate, low, high)``, an interval at this level.
    baseline : callable, optional
        Another estimator of the same value, whose variance is compared at equal n.
    reduction : float, optional
        The baseline's variance is at least this many times the subject's.
    min_n : int, optional
        The smallest n to use; the others are 4, 16, 64, ... times it. The default is 16.
    alpha, rng, draws, timeout, strict
        As for `check_sampler`. `draws` counts the samples of all calls.

    Returns
    -------
    Result
        True only on a pass.

    Examples
    --------
    >>> import math
    >>> def darts(n, rng):
    ...     x, y = rng.random((2, n))
    ...     return 4 * (x * x + y * y < 1).mean()
    >>> bool(check_estimator(darts, math.pi, variance=2.696766, bounds=(0, 4), draws=2**20))
    True
    """
    settings = {
        "truth": truth, "variance": variance, "bounds": bounds, "rate": rate, "stderr": stderr,
        "confidence": confidence, "baseline": baseline, "reduction": reduction, "min_n": min_n,
    }  # fmt: skip
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code,
    options: Options,
    findings: Findings,
    truth: Any = None,
    baseline: Any = None,
    min_n: Any = None,
    **settings: Any,
) -> None:
    claims, min_n = read_claims(truth, **settings), read_min_n(min_n)
    if claims.reduction is not None and baseline is None:
        raise InputError("A reduction needs a baseline: the estimator that it is measured against.")
    if baseline is not None and not (
        isinstance(baseline, Code) and ("n" in baseline.roles) == ("n" in subject.roles)
    ):
        raise InputError("The baseline must be a function that takes a count if the subject does.")
    findings.target = number(claims.truth, claims.truth * 1e-5)
    trial = Trial(drivers.with_count, claims)
    probe(subject, trial, min_n, options.draws)
    other = None if baseline is None else _measure(baseline, trial, options, findings)

    def certain(look: Findings) -> bool:
        failed = any(c.name in _CERTAIN and c.verdict == Verdict.FAIL for c in look.checks)
        return failed and bool(look.diagnosis)  # Without a cause to name, more draws may find one.

    def judge(trial: Trial) -> Look:
        return assess(trial, options.alpha / LOOKS, other)

    (look,) = examine(subject, options, findings, [trial], judge, certain)
    findings.checks += look.checks
    findings.diagnosis = look.diagnosis or (_UNEXPLAINED if look.failed else "")
    findings.ruled_out += look.ruled_out
    findings.warnings += look.warnings
    findings.notes += look.notes
    findings.details.update(look.details)
    findings.plots += look.plots
    if other is not None:
        findings.timings["the subject's Q (seconds times variance, per sample)"] = (
            trial.efficiency()
        )


def _measure(baseline: Code, own: Trial, options: Options, findings: Findings) -> Ladder:
    """Run the baseline at the subject's sizes, on a budget and a timeout of its own."""
    trial, aside = Trial(drivers.with_count, Claims(own.claims.truth)), Findings()
    try:
        probe(baseline, trial, own.plan.first if own.plan.sized else None, options.draws)
        for _ in draw(baseline, options, aside, [trial]):
            pass
        ladder = trial.ladder()
    except SubjectError as error:
        raise SubjectError(f"In the baseline: {error}", error.traceback) from None
    except NoEvidenceError as error:
        raise NoEvidenceError(f"In the baseline: {error}") from None
    findings.notes += [f"In the baseline: {note}" for note in aside.notes]
    findings.timings["the baseline's Q"] = trial.efficiency()
    return ladder
