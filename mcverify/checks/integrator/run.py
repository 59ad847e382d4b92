"""Check a routine that integrates: on each integrand of a battery it is an estimator."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...engine.execute import check_from_python
from ...errors import InputError
from ...options import Options
from ...result import Result, Verdict
from ...subjects.base import Code
from ..estimator.assess import assess
from ..estimator.claims import MONTE_CARLO_RATE, read_claims, read_min_n
from ..estimator.ladder import Tally
from ..estimator.looks import LOOKS, examine
from ..estimator.trial import Trial, probe
from ..estimator.view import Look
from ..findings import Findings
from . import KIND
from .battery import make_battery
from .conventions import DIMS, find_convention
from .drivers import Calling, try_once
from .summary import Case, summarise

MAX_DIM = 10


def check_integrator(
    subject: Callable[..., Any],
    *,
    dim: int | None = None,
    positive: bool = False,
    rate: float | None = None,
    stderr: bool = False,
    confidence: float | None = None,
    min_n: int | None = None,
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
    rate, stderr, confidence, min_n
        As for `check_estimator`.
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
        "confidence": confidence, "min_n": min_n,
    }  # fmt: skip
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code,
    options: Options,
    findings: Findings,
    dim: Any = None,
    positive: Any = False,
    min_n: Any = None,
    **settings: Any,
) -> None:
    claims, min_n = read_claims(0.0, **settings), read_min_n(min_n)
    if dim is not None and (isinstance(dim, bool) or dim not in range(1, MAX_DIM + 1)):
        raise InputError(f"dim must be a whole number from 1 to {MAX_DIM}; got {dim!r}.")
    if positive not in (True, False):
        raise InputError(f"positive must be true or false; got {positive!r}.")
    if "f" not in subject.roles:
        raise InputError(f"The call {subject.call} must pass on f, the integrand.")
    findings.target = "known integrals"
    convention = find_convention(subject, dim and int(dim), claims.columns, min_n)
    # A routine that asks how high f goes, and not how low, expects it to stay above 0.
    positive = positive or ("fmax" in subject.roles and "fmin" not in subject.roles)
    battery = make_battery(
        options.generator("integrands"), convention.dims, convention.domain, positive
    )
    if dim is None and convention.dims not in (DIMS, (1,)):
        shown = ", ".join(map(str, convention.dims))
        findings.notes.append(f"Of 1, 2, 3 and 5 dimensions, the routine works only in {shown}.")

    callings = [Calling(f, convention.layout, convention.per_axis) for f in battery]
    trials = [
        Trial(calling, replace(claims, truth=f.integral), tally=Tally(f"This is for {f}."))
        for calling, f in zip(callings, battery, strict=True)
    ]
    for calling, trial in zip(callings, trials, strict=True):
        probe(subject, trial, min_n, options.draws, len(trials))
        if trial.plan.fixed and "rate" not in settings:
            # A grid owes only n^(-2/d), which is slower than Monte Carlo beyond four dimensions.
            rate = min(MONTE_CARLO_RATE, 2 / calling.integrand.dim)
            trial.claims = replace(trial.claims, rate=rate)
    # Watch one call each now, since a routine that runs out of time cannot be called again.
    sizes = [trial.tally.clean[-1] for trial in trials]
    watched = []
    for calling, trial, n in zip(callings, trials, sizes, strict=True):
        watched.append(subject.run(try_once, calling=calling, n=n, columns=claims.columns))
        trial.spent += n

    def judge(trial: Trial) -> Look:
        return assess(trial, options.alpha / LOOKS / len(trials))

    def certain(look: Look) -> bool:
        """These integrands hide no rare events, so a bias cannot be one that is yet to be seen."""
        return any(c.name == "bias" and c.verdict == Verdict.FAIL for c in look.checks)

    looks = examine(subject, options, findings, trials, judge, certain)
    summarise(findings, [*map(Case, battery, looks, watched, sizes)])
