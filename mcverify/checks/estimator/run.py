"""Check an estimator against its true value."""

from collections.abc import Callable
from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import InputError, NoEvidenceError, SubjectError
from ...options import Options
from ...result import Result
from ...subjects.base import Code
from ...words import number
from . import KIND, drivers
from .calls import Estimator, pilot
from .claims import DEFAULT_TOLERANCE, Claims, read_bounds, read_rate
from .experiment import EstimatorExperiment, Replication
from .ladder import Ladder
from .source import Passes, SubjectPasses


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
    tolerance: float | None = None,
    unbiased: bool = False,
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
        The error falls at least as ``n**-rate``; its sign is ignored. Without it, an error that
        falls more slowly than ``n**-0.5`` is inconclusive.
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
    tolerance : float, optional
        A pass needs the bias shown to be below this share of the truth, or of the spread of one
        sample if the truth is 0. The default is 0.1.
    unbiased : bool
        A bias at any n fails.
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
        "tolerance": tolerance, "unbiased": unbiased,
    }  # fmt: skip
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code,
    options: Options,
    findings: Findings,
    *,
    truth: float | None = None,
    variance: float | None = None,
    bounds: object = None,
    rate: float | None = None,
    stderr: bool = False,
    confidence: float | None = None,
    baseline: object = None,
    reduction: float | None = None,
    min_n: int | None = None,
    tolerance: float | None = None,
    unbiased: bool = False,
) -> None:
    if truth is None:
        raise InputError("truth must be one finite number; got None.")
    compared = baseline is not None
    claims = Claims(
        truth, variance, read_bounds(bounds), read_rate(rate), stderr, confidence, reduction,
        compared, rate is not None, DEFAULT_TOLERANCE if tolerance is None else tolerance, unbiased,
    )  # fmt: skip
    if baseline is not None and not (
        isinstance(baseline, Code) and ("n" in baseline.roles) == ("n" in subject.roles)
    ):
        raise InputError("The baseline must be a function that takes a count if the subject does.")
    findings.target = number(truth, truth * 1e-5)
    estimator = Estimator(drivers.with_count, claims)
    pilot(subject, estimator, min_n, options)
    other = None if baseline is None else _measure(baseline, estimator, options, findings)
    source = SubjectPasses(subject, [estimator], options)
    experiment = EstimatorExperiment([estimator], KIND.checks, options, other)
    run_experiment(source, experiment, source.schedule, options, findings)
    if compared:
        label = "the subject's Q (seconds times variance, per sample)"
        findings.timings[label] = estimator.efficiency()


def _measure(baseline: Code, own: Estimator, options: Options, findings: Findings) -> Ladder:
    """Run the baseline at the subject's sizes, on a budget and a timeout of its own."""
    estimator, aside = Estimator(drivers.with_count, Claims(own.claims.truth)), Findings()
    try:
        pilot(baseline, estimator, own.plan.first if own.plan.sized else None, options)
        source = Passes(baseline, [estimator], options)
        run_experiment(source, Replication(options), source.schedule, options, aside)
        ladder = estimator.ladder()
    except SubjectError as error:
        raise SubjectError(f"In the baseline: {error}", error.traceback, error.raised) from None
    except NoEvidenceError as error:
        raise type(error)(f"In the baseline: {error}") from None
    findings.notes += [f"In the baseline: {note}" for note in aside.notes]
    findings.timings["the baseline's Q"] = estimator.efficiency()
    return ladder
