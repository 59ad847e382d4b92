"""`check_lcg`."""

import math
from numbers import Integral, Real
from typing import Any

from ... import words
from ...engine.execute import check_from_python
from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...result import Check, Result, Verdict
from ...stats.congruence import Lcg
from ...subjects.base import Code, Data, Subject
from ..findings import Findings
from ..generator.forms import as_values
from ..generator.phrases import recurrence
from . import KIND, drivers, theory
from .following import best_match, cause, departure, departure_plot

MAX_MODULUS = 2**128
DEFAULT_STEPS, MIN_STEPS, MAX_STEPS = 2**16, 8, 2**22
# A run from each further state is short: it is there for its first steps.
_EXTRA_STEPS = 64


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
    if isinstance(subject, list | tuple):
        subject = as_values(subject)
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Subject | None,
    options: Options,
    findings: Findings,
    a: int,
    m: int,
    c: int = 0,
    start: int = 1,
) -> None:
    a, c, m, start = _whole("a", a), _whole("c", c), _whole("m", m), _whole("start", start)
    if not 2 <= m <= MAX_MODULUS:
        hint = " In Python, a power is written 2**31, not 2^31." if m < 2 else ""
        raise InputError(f"m must be from 2 to 2**128; got {words.clip(str(m))}.{hint}")
    lcg, start = Lcg(a % m, c % m, m), start % m
    findings.target = recurrence(lcg)
    findings.details.update(a=lcg.a, c=lcg.c, m=m, start=start)
    checks = [theory.period(lcg, start, findings), theory.spectral(lcg, start, findings)]
    if subject is None:
        findings.checks += checks
        return
    # Code that follows a poor recurrence is still correct code.
    findings.checks += [check for check in checks if check.verdict == Verdict.PASS]
    findings.warnings += [check.message for check in checks if check.verdict == Verdict.FAIL]
    findings.notes.clear()
    findings.ruled_out.clear()
    _compare(subject, lcg, start, options, findings)


def _whole(name: str, value: Any) -> int:
    exact = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    if isinstance(value, bool) or not (isinstance(value, Integral) or exact):
        raise InputError(f"{name} must be an exact whole number; got {words.clip(repr(value))}.")
    return int(value)


def _compare(subject: Subject, lcg: Lcg, start: int, options: Options, findings: Findings) -> None:
    steps = min(options.budget(DEFAULT_STEPS), MAX_STEPS)
    runs: list[tuple[int | None, int]] = [(None, steps)]
    if isinstance(subject, Code) and subject.roles & {"seed", "state"}:
        others = [x for x in _edge_states(lcg) if x != start] if steps >= 8 * _EXTRA_STEPS else []
        runs = [(start, steps - _EXTRA_STEPS * len(others)), *((x, _EXTRA_STEPS) for x in others)]

    firsts, guess = [], True
    for seed, count in runs:
        values = _values(subject, lcg, start if seed is None else seed, count, findings)
        match = best_match(lcg, values, seed, guess=guess)
        guess = match.first_step is None
        firsts.append(match.first)
        if match.length < len(values):
            where = departure(lcg, values, match, seed)
            findings.details["departure"] = where
            findings.diagnosis = cause(lcg, values, match, int(where["state"]))
            findings.plots.insert(0, departure_plot(lcg, values, match, int(where["step"])))
            return _fail(findings, _departed(where, seed, match.length))
        if len(set(values)) == 1 and match.first_step is None and lcg.cycle(start)[1] > 1:
            return _fail(findings, f"Every value is {values[0]!r}: the state is stuck.")
        if seed is not None and match.first_step is None:
            findings.notes.append("The subject does not use its seed as the state itself.")
    if len(firsts) > 1 and len(set(firsts)) == 1 and match.first_step is None:
        return _fail(findings, "The subject ignores its seed: it always starts from one state.")
    said = f"all {findings.draws:,} values follow the recurrence, read as {match.reading.text}"
    findings.checks.append(Check("recurrence", Verdict.PASS, f"A{said[1:]}."))
    findings.ruled_out.append(said)
    return None


def _edge_states(lcg: Lcg) -> list[int]:
    """States that a long run may never meet: the largest, and the one before the largest a x."""
    states = [lcg.m - 1, lcg.m // 3 | 1]
    if math.gcd(lcg.a, lcg.m) == 1:
        states.append(-pow(lcg.a, -1, lcg.m) % lcg.m)
    return list(dict.fromkeys(states))


def _values(subject: Subject, lcg: Lcg, start: int, count: int, findings: Findings) -> list[Any]:
    """The subject's values: all `int` if they are whole, whatever their type was."""
    if isinstance(subject, Data):
        values = as_values(subject.values)[:count].tolist()
    else:
        assert isinstance(subject, Code)
        reply = subject.run(drivers.outputs, count=count, start=start, a=lcg.a, c=lcg.c, m=lcg.m)
        values = reply["values"]
    findings.draws += len(values)
    if len(values) < MIN_STEPS:
        raise NoEvidenceError(
            f"Too few values: there are {len(values)}, and a pass needs at least {MIN_STEPS}."
        )
    return list(map(int if all(value % 1 == 0 for value in values) else float, values))


def _departed(where: dict[str, float], seed: int | None, matched: int) -> str:
    if seed is None and not matched:
        return f"The first value, {where['got']!r}, stands for no state of the recurrence."
    origin = "" if seed is None else f" from the seed {seed}"
    return (
        f"The subject departs from the recurrence at step {where['step']}{origin}: after the "
        f"state {where['state']} it gives {where['got']!r}, where {where['expected']!r} is right."
    )


def _fail(findings: Findings, message: str) -> None:
    findings.checks.append(Check("recurrence", Verdict.FAIL, message))
