"""`check_lcg`."""

from numbers import Integral, Real
from typing import Any

from ... import words
from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import InputError
from ...options import Options
from ...result import Result
from ...stats.congruence import Lcg
from ...subjects.base import Code, Data
from ..generator.forms import as_values
from ..generator.phrases import recurrence
from . import KIND, report
from .evidence import Evidence
from .experiment import LcgExperiment
from .source import Runs

MAX_MODULUS = 2**128


def check_lcg(
    *given: Any,
    a: int | None = None,
    c: int | None = None,
    m: int | None = None,
    start: int | None = None,
    subject: Any = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Analyse x' = (a x + c) mod m exactly, or check code that claims to follow it.

    Parameters
    ----------
    *given
        `a`, `c` and `m` in this order, with the `subject` before or after them.
    a, c, m : int
        The multiplier, the increment (default 0) and the modulus, up to 2**128.
    start : int, default 1
        The state from which the period is counted and the subject is started.
    subject : callable, iterator or array, optional
        An implementation, or its saved output. The verdict is then on whether it follows the
        recurrence, and weak parameters are warnings.
    alpha, rng, draws, timeout, strict
        As for `check_sampler`. `draws` is the number of steps to compare.

    Returns
    -------
    Result
        Its `details` hold ``period``, ``pre_period``, ``hull_dobell`` and ``spectral``.

    Examples
    --------
    >>> randu = check_lcg(a=65539, c=0, m=2**31)
    >>> bool(randu), randu.details["period"], randu.details["spectral"][1]["shortest_vector"]
    (False, 536870912, (9, -6, 1))
    >>> bool(check_lcg(lambda x: 16807 * x % (2**31 - 1), a=16807, m=2**31 - 1))
    True
    """
    numbers = [value for value in given if isinstance(value, Real | str)]
    subjects = [value for value in (*given, subject) if not isinstance(value, Real | str | None)]
    settings: dict[str, Any] = {"a": a, "c": c, "m": m}
    twice = any(settings[name] is not None for name in "acm"[: len(numbers)])
    if len(numbers) > 3 or len(subjects) > 1 or twice:
        raise InputError("check_lcg takes a, c and m once each, and at most one subject.")
    settings.update(zip("acm", numbers, strict=False), start=start)
    if settings["a"] is None or settings["m"] is None:
        raise InputError("check_lcg needs a and m, as in check_lcg(a=65539, c=0, m=2**31).")
    subject = subjects[0] if subjects else subject
    if isinstance(subject, list | tuple) and all(isinstance(x, Integral) for x in subject):
        subject = as_values(subject)
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code | Data | None,
    options: Options,
    findings: Findings,
    *,
    a: int,
    m: int,
    c: int = 0,
    start: int = 1,
) -> None:
    if not 2 <= m <= MAX_MODULUS:
        hint = " In Python, a power is written 2**31, not 2^31." if m < 2 else ""
        raise InputError(f"m must be from 2 to 2**128; got {words.clip(str(m))}.{hint}")
    lcg, start = Lcg(a % m, c % m, m), start % m
    findings.target = recurrence(lcg)
    findings.details.update(a=lcg.a, c=lcg.c, m=m, start=start)
    evidence = Evidence(lcg, start)
    report.add_theory(findings, evidence)
    source, experiment = Runs(subject, lcg, start), LcgExperiment(evidence, options)
    run_experiment(source, experiment, source.schedule(options), options, findings)
