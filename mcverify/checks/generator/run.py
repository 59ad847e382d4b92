"""`check_generator`."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

from ... import words
from ...engine.execute import check_from_python
from ...errors import InputError, NoEvidenceError, nearest
from ...options import Options
from ...result import Check, Result, Verdict
from ...subjects.base import Code, Data, Subject
from ..findings import Findings
from ..stages import Stage, climb, stage_share, totals_up_to
from . import KIND, LEVELS, seeding, summary
from .battery import STRUCTURE_NEEDS, Battery
from .evidence import Weighed, weigh
from .feed import Feed
from .forms import as_values

DEFAULT_DRAWS = {"basic": 2**20, "standard": 2**22}
MIN_DRAWS = 1000
_EARLY = (2**12, STRUCTURE_NEEDS, 2**19, 2**22)
# A default run that would fail at this alpha draws more before it passes. That nearly doubles the
# evidence on a fault at the edge of detection, and costs a good generator time in few runs.
# With the values that a subject makes twice, the total stays below twice the default.
_SUSPICIOUS, _EXTENSION = 0.04, 1.83


def check_generator(
    subject: Any,
    *,
    level: str = "standard",
    modulus: int | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Test a stream of uniforms or raw integers, and say what generator it is.

    Parameters
    ----------
    subject : callable, iterator, generator object or array
        A function that gives one value or `n`, with or without a `seed`; a step from state to
        state; a Python generator; a `random.Random`; a NumPy generator or bit generator; or
        saved values.
    level : {"standard", "basic"}
        ``standard`` fails what would harm a serious simulation. ``basic`` is for course work: it
        fails short cycles and visible faults, and only warns of the rest.
    modulus : int, optional
        Raw integers lie from 0 to below this. By default their range is inferred.
    alpha, rng, draws, timeout, strict
        As for `check_sampler`. More `draws` find subtler bias.

    Returns
    -------
    Result
        ``details["structure"]`` holds any recurrence, planes or lags that were found.

    Examples
    --------
    >>> import numpy as np
    >>> bool(check_generator(np.random.PCG64(1), draws=2**16))
    True
    >>> print(check_generator(lambda x: 16807 * x % (2**31 - 1)).diagnosis.split(",")[0])
    Its points lie on too few planes. It is the LCG x' = 16807 x mod (2^31 - 1) (minstd)
    """
    if isinstance(subject, list | tuple) and all(type(value) is int for value in subject):
        subject = as_values(subject)
    settings = {"level": level, "modulus": modulus}
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Subject,
    options: Options,
    findings: Findings,
    level: str = "standard",
    modulus: int | None = None,
) -> None:
    if level not in LEVELS:
        raise InputError(f"There is no level {level!r}. {nearest(str(level), LEVELS)}")
    if modulus is not None and not (isinstance(modulus, Integral) and 2 <= modulus <= 2**64):
        raise InputError(f"modulus must be a whole number from 2 to 2**64; got {modulus!r}.")
    findings.target = f"independent uniforms, at level {level}"
    battery = Battery(options, modulus and int(modulus))
    feed = Feed(subject, battery, findings)
    weighed = _test_in_stages(subject, feed, battery, options, findings, level)
    findings.draws = feed.drawn
    if findings.failed:
        return
    if battery.first is not None:
        findings.checks.append(Check("range", Verdict.PASS, "Every value is finite and in range."))
        summary.explain(battery, weighed, findings, level)
        summary.measure(battery, weighed, findings, options.alpha)
        if "cycle" not in weighed.found:
            printed = isinstance(subject, Data) and subject.printed
            summary.resolution(battery.first.grid, findings, printed=printed)
    if not findings.failed:
        _remark_on_supply(subject, feed, findings)


def _test_in_stages(
    subject: Subject, feed: Feed, battery: Battery, options: Options, findings: Findings, level: str
) -> Weighed:
    """The checks of the first stage that fails, or else of the last."""
    budget = options.budget(DEFAULT_DRAWS[level])
    if isinstance(subject, Data):
        budget = options.draws or max(1, subject.values.size)
    totals = totals_up_to(budget, _EARLY)
    may_extend = isinstance(subject, Code) and options.draws is None
    weighed, of_seeds = Weighed(), None
    for stage in _stages(subject, options, findings, totals, feed):
        findings.draws = feed.drawn
        if battery.first is not None and not findings.failed:
            evidence = [*battery.evidence(stage.alpha), *(of_seeds or ())]
            weighed = weigh(evidence, level, stage.alpha)
            if of_seeds is None and not weighed.failed and feed.seeded and not feed.slow:
                of_seeds = list(seeding.examine(subject, battery.modulus, options))
                weighed = weigh([*evidence, *of_seeds], level, stage.alpha)
        if weighed.failed or feed.ended or (battery.first and battery.first.grid.too_coarse):
            break
        if stage.last and may_extend and _suspicious(weighed, stage.alpha):
            may_extend = False
            totals.append(round(_EXTENSION * stage.total))
    return weighed


def _stages(
    subject: Subject, options: Options, findings: Findings, totals: list[int], feed: Feed
) -> Iterator[Stage]:
    """Feed the battery up to each of `totals`, which may grow meanwhile."""
    if isinstance(subject, Code):
        for stage, _ in climb(subject, options, findings, totals, feed.draw, minimum=MIN_DRAWS):
            yield stage
        return
    for index, total in enumerate(totals):
        feed.draw(total - feed.drawn)
        yield Stage(total, options.alpha * stage_share(index), total == totals[-1])


def _suspicious(weighed: Weighed, alpha: float) -> bool:
    """Whether a check would have failed, had the stage's alpha been `_SUSPICIOUS`."""
    return any((c.pvalue or 1) * alpha < _SUSPICIOUS * (c.alpha or 0) for c in weighed.checks)


def _remark_on_supply(subject: Subject, feed: Feed, findings: Findings) -> None:
    drawn = words.counted(feed.drawn, "value")
    if feed.restarts:
        findings.warnings.append(
            "Every call returns the same values: the seed is fixed inside the subject. "
            "That one stream was tested."
        )
    supply = f"There are only {drawn}"
    if feed.slow:
        supply = f"The subject is slow: {drawn} fit in the timeout"
        findings.details["cut_short"] = True
    if feed.drawn < MIN_DRAWS:
        raise NoEvidenceError(f"{supply}, and a pass needs at least {MIN_DRAWS:,}.")
    if feed.ended and isinstance(subject, Code):
        findings.notes.append(f"{supply}, which limits what a pass rules out.")
