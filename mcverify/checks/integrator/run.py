"""Check a routine that integrates: on each integrand of a battery it is an estimator."""

from collections.abc import Callable
from typing import Any

from ...assumptions import Assumption
from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...result import Result
from ...subjects.base import Code
from ..estimator.claims import DEFAULT_TOLERANCE, Claims, read_rate
from ..estimator.source import SubjectPasses
from . import KIND
from .battery import make_battery
from .conventions import DIMS, find_convention
from .drivers import Calling
from .experiment import IntegratorExperiment
from .source import make_cases


def check_integrator(
    subject: Callable[..., Any],
    *,
    dim: int | None = None,
    positive: bool = False,
    rate: float | None = None,
    stderr: bool = False,
    confidence: float | None = None,
    min_n: int | None = None,
    tolerance: float | None = None,
    unbiased: bool = False,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check a routine such as ``integrate(f, a, b, n)`` on integrands with known integrals.

    Parameters
    ----------
    subject : callable
        Its parameters are filled by name: ``f``, ``n``, and ``a`` and ``b`` or ``bounds``; also
        ``dim``, ``fmax``, ``fmin``, ``rng`` and ``seed``. It may call ``f`` on one point or many.
    dim : int, optional
        Use only this dimension. By default, those of 1, 2, 3 and 5 that the routine accepts.
    positive : bool
        Use no integrand with negative values.
    rate, stderr, confidence, min_n, tolerance, unbiased
        As for `check_estimator`. The tolerance is a share of the integral of the absolute value.
    alpha, rng, draws, timeout, strict
        As for `check_sampler`. `draws` counts the samples of all calls, on all integrands.

    Returns
    -------
    Result
        True only on a pass.

    Examples
    --------
    >>> def forgets_width(f, a, b, n, rng):
    ...     return f(rng.uniform(a, b, n)).mean()
    >>> check_integrator(forgets_width).diagnosis
    'The mean of f is not multiplied by the width b - a, or the volume.'
    """
    settings = {
        "dim": dim, "positive": positive, "rate": rate, "stderr": stderr,
        "confidence": confidence, "min_n": min_n, "tolerance": tolerance, "unbiased": unbiased,
    }  # fmt: skip
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code,
    options: Options,
    findings: Findings,
    *,
    dim: int | None = None,
    positive: bool = False,
    rate: float | None = None,
    stderr: bool = False,
    confidence: float | None = None,
    min_n: int | None = None,
    tolerance: float | None = None,
    unbiased: bool = False,
) -> None:
    claims = Claims(
        0.0, rate=read_rate(rate), stderr=stderr, confidence=confidence, has_rate=rate is not None,
        tolerance=DEFAULT_TOLERANCE if tolerance is None else tolerance, unbiased=unbiased,
    )  # fmt: skip
    if "f" not in subject.roles:
        raise InputError(f"The call {subject.call} must pass on f, the integrand.")
    findings.target = "known integrals"
    convention = find_convention(subject, dim, claims.columns, min_n)
    # A routine that asks how high f goes, and not how low, expects it to stay above 0.
    positive = positive or ("fmax" in subject.roles and "fmin" not in subject.roles)
    battery = make_battery(
        options.generator("integrands"), convention.dims, convention.domain, positive
    )
    shown = ", ".join(map(str, convention.dims))
    if dim is None and convention.dims != DIMS and not convention.box_error:
        meant = "intervals" if convention.dims == (1,) else f"{shown} dimensions"
        findings.assumed.append(
            Assumption(f"the routine is meant only for {meant}", "Give dim to try another.")
        )

    callings = [Calling(f, convention.layout, convention.per_axis) for f in battery]
    cases = make_cases(subject, callings, claims, min_n, options)
    source = SubjectPasses(subject, [case.estimator for case in cases], options)
    run_experiment(source, IntegratorExperiment(cases, options), source.schedule, options, findings)
    if convention.box_error and not findings.failed:
        raise NoEvidenceError(
            f"The routine seems written for boxes of any dimension, but of 1, 2, 3 and 5 it works "
            f"only in {shown}. {convention.box_error}\nIf no other is meant, give dim."
        )
