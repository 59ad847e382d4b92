"""Run one kind on one subject, and make a `Result` of whatever happens."""

import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from .. import session as sessions
from ..errors import InputError, NoEvidenceError, SubjectError, SubjectTimeoutError, TooSlowError
from ..options import DEFAULT_ALPHA, Options, derive_seed, make_options
from ..result import Check, Flag, Result, Verdict, worst
from ..subjects.base import Data, Subject
from ..subjects.contract import Contract
from ..subjects.local import wrap
from ..targets.timeout import limited_to
from .findings import Findings
from .kind import Kind

Opener = Callable[[Any, Contract, Mapping[str, Any], Options], Subject]


def check_from_python(kind: Kind, subject: Any, settings: Mapping[str, Any], *given: Any) -> Result:
    """The body of every ``check_*`` function; `given` are the arguments of `make_options`."""
    return in_session(lambda options: execute(kind, subject, settings, options), *given)


def in_session(
    run: Callable[[Options], Result], alpha: Any, rng: Any, draws: Any, timeout: Any, strict: Any
) -> Result:
    """Call `run` with the user's options, completed by the test session if there is one."""
    options = make_options(alpha, rng, draws, timeout, strict)
    session = sessions.current
    if session is not None:
        options = session.options(options, has_alpha=alpha is not None, has_seed=rng is not None)
    result = run(options)
    replay = f"rng={result.seed}"
    if alpha is None and options.alpha != DEFAULT_ALPHA:
        replay += f", alpha={options.alpha!r}"
    # The draws of many cases together are no value for `draws`, which limits each.
    unusual = Flag.CUT_SHORT in result.flags or (options.effort != 1 and draws is None)
    if unusual and result.draws and Flag.PARAMETRISED not in result.flags:
        replay += f", draws={result.draws}"
    result = replace(result, replay=replay)
    if session is not None:
        session.record(result)
    return result


def execute(
    kind: Kind,
    subject: Any,
    settings: Mapping[str, Any],
    options: Options,
    params: Mapping[str, Any] | None = None,
    opener: Opener = wrap,
) -> Result:
    """Run a task. Only wrong arguments raise; the subject's own trouble is a verdict."""
    started = time.perf_counter()
    findings, trace = Findings(), ""
    given = {
        setting.name: setting.read(settings[setting.name])
        for setting in kind.settings
        if settings.get(setting.name) is not None
    }
    opened = None
    if subject is not None or kind.needs_subject:
        opened = opener(subject, kind.contract, params or {}, options)
    if isinstance(opened, Data) and not kind.takes_data:
        raise InputError(f"The {kind.name} checks need code to call; saved numbers will not do.")
    try:
        with ExitStack() as stack, np.errstate(all="ignore"), warnings.catch_warnings():
            stack.enter_context(limited_to(options.timeout))
            warnings.simplefilter("ignore")
            for setting in kind.settings:
                if setting.type == "subject" and setting.name in given:
                    own = replace(options, seed=derive_seed(options.seed, setting.name))
                    other = opener(given[setting.name], kind.contract, params or {}, own)
                    given[setting.name] = stack.enter_context(other)
            kind.run(opened and stack.enter_context(opened), options, findings, **given)
    except SubjectError as error:
        findings.flags |= error_flags(error)
        details = {"timeout": options.timeout} if isinstance(error, SubjectTimeoutError) else {}
        findings.checks.append(Check("subject", Verdict.ERROR, str(error), details=details))
        trace = error.traceback
    except NoEvidenceError as error:
        if isinstance(error, TooSlowError):
            findings.flags.add(Flag.TOO_SLOW)
        findings.checks.append(Check("evidence", Verdict.INCONCLUSIVE, str(error)))
    result = conclude(kind.name, opened, findings, options)
    return replace(result, traceback=trace, seconds=time.perf_counter() - started)


def error_flags(error: SubjectError) -> set[Flag]:
    """What sort of error it is, for a result's flags."""
    if isinstance(error, SubjectTimeoutError):
        return {Flag.TIMED_OUT}
    return {Flag.MISSING_PACKAGE} if error.raised == ModuleNotFoundError.__name__ else set()


def conclude(kind: str, subject: Subject | None, findings: Findings, options: Options) -> Result:
    """The verdict that the findings add up to."""
    subject = subject or Subject(kind)
    warned = tuple(dict.fromkeys([*subject.warnings, *findings.warnings]))
    checks = list(findings.checks)
    if not checks:
        checks.append(Check("evidence", Verdict.INCONCLUSIVE, "No check could be made."))
    if options.strict and warned:
        message = "Warnings count as failures under strict: " + " ".join(warned)
        checks.append(Check("strict", Verdict.FAIL, message))
    if Flag.CUT_SHORT in findings.flags:  # Schema 1 promises this entry. Nothing here reads it.
        findings.details["cut_short"] = True
    verdict = worst(check.verdict for check in checks)
    return Result(
        name=subject.label,
        kind=kind,
        verdict=verdict,
        checks=tuple(checks),
        draws=findings.draws,
        seed=options.seed,
        alpha=options.alpha,
        subject=subject.label,
        target=findings.target,
        call=subject.call,
        diagnosis=findings.diagnosis,
        ruled_out=tuple(findings.ruled_out) if verdict == Verdict.PASS else (),
        assumed=tuple(dict.fromkeys(map(str, findings.assumed))),
        warnings=warned,
        notes=tuple(dict.fromkeys(findings.notes)),
        subject_hash=subject.hash,
        details=findings.details,
        timings=findings.timings,
        plots=tuple(findings.plots),
        flags=tuple(sorted(findings.flags)),
    )
