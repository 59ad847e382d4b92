"""From the runs at many points to one result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from ..errors import InputError
from ..options import Options
from ..result import Check, Flag, Result, Verdict, worst
from ..words import counted
from .points import literal, show

_SHOWN = 3


class NoUsablePointError(InputError):
    """The settings were refused at every point of a search."""


@dataclass(frozen=True)
class Trial:
    """One run at one point. Where no run was possible, `refusal` says why."""

    params: Mapping[str, Any]
    result: Result | None
    refusal: str = ""

    @property
    def verdict(self) -> Verdict | None:
        return None if self.result is None else self.result.verdict

    @property
    def checks(self) -> tuple[Check, ...]:
        return () if self.result is None else self.result.checks

    @property
    def flags(self) -> tuple[str, ...]:
        return () if self.result is None else self.result.flags

    @property
    def hung(self) -> bool:
        return Flag.TIMED_OUT in self.flags

    @property
    def too_slow(self) -> bool:
        """Whether the lack of evidence is the subject's doing, and not the target's."""
        return self.verdict == Verdict.INCONCLUSIVE and Flag.TOO_SLOW in self.flags

    @property
    def reason(self) -> str:
        """Why there is no evidence."""
        undecided = (c.message for c in self.checks if c.verdict == Verdict.INCONCLUSIVE)
        return next(undecided, self.refusal)

    @property
    def least_pvalue(self) -> float:
        return min((c.pvalue for c in self.checks if c.pvalue is not None), default=1.0)


def conclude_list(trials: Sequence[Trial], options: Options) -> Result:
    """The worst result at the listed points. Each was asked for, so each must give evidence."""
    verdict = worst(trial.verdict for trial in trials if trial.verdict)
    shown = next(trial for trial in trials if trial.verdict == verdict)
    if len(trials) == 1 or verdict != Verdict.PASS:
        return _merged(shown, trials, options, [])
    point = show(shown.params)
    note = f"All {len(trials)} parameter values pass; the figures are for {point}."
    extent = f"{point} and {counted(len(trials) - 1, 'other value')}"
    return _merged(shown, trials, options, [note], extent)


def report_fault(
    shown: Trial, first: Trial, points: int, trials: Sequence[Trial], options: Options
) -> Result:
    """The fault `first` found at the last of so many `points`, as it was confirmed in `shown`."""
    note = f"The search stopped after {counted(points, 'point')}, at {show(first.params)}."
    if show(shown.params) != show(first.params):
        note += f" Fresh draws confirm the fault at the simpler {show(shown.params)}."
    elif shown is not first:
        note += " Fresh draws confirm the fault there."
    elif not first.hung:
        note += " The fault is rare: it did not show again on fresh draws."
    return _merged(shown, trials, options, [note])


def conclude_search(
    final: Sequence[Trial], trials: Sequence[Trial], planned: int, options: Options, general: bool
) -> Result:
    """The result of a search that found no fault, from the `final` trial at each point.

    With `general`, the target is named without the arguments that it has at any one point.
    """
    ran = [trial for trial in final if trial.result is not None]
    if not ran:
        raise NoUsablePointError(f"With {show(final[0].params)}: {final[0].refusal}")
    passed = [trial for trial in ran if trial.verdict == Verdict.PASS]
    shown = (passed or ran)[0]  # The ordinary point, whose figures and plots are the plainest.
    if general and shown.result is not None:
        law = shown.result.target.partition("(")[0]
        shown = replace(shown, result=replace(shown.result, target=law))
    result = _merged(shown, trials, options, _left_out(final), _extent(passed or ran))
    slow = next((trial for trial in ran if trial.too_slow), None)
    if slow is not None:
        message = f"With {show(slow.params)}: {slow.reason}"
        result = replace(result, flags=tuple(sorted({*result.flags, Flag.TOO_SLOW})))
    elif 2 * len(passed) < max(planned, len(ran)):
        message = (
            f"Only {len(passed)} of {counted(len(final), 'point')} gave evidence, which is too "
            "few. Narrow the parameters to where the target is valid and can be trusted."
        )
    else:
        reach = (
            f"no fault shows at {counted(len(passed), 'point')} with {_extent(passed)}, each on "
            f"at least {counted(min(map(_draws, passed)), 'draw')}"
        )
        figures = (f"with {show(shown.params)}, {clause}" for clause in result.ruled_out)
        return replace(result, ruled_out=(reach, *figures))
    checks = (Check("evidence", Verdict.INCONCLUSIVE, message),)
    return replace(result, verdict=Verdict.INCONCLUSIVE, checks=checks, ruled_out=(), diagnosis="")


def _merged(
    shown: Trial, trials: Sequence[Trial], options: Options, notes: list[str], extent: str = ""
) -> Result:
    """The result of `shown`, with the draws, time and warnings of all."""
    result = shown.result
    assert result is not None
    results = [trial.result for trial in trials if trial.result is not None]
    details, flags, where = dict(result.details), set(result.flags), extent or show(shown.params)
    if shown.params:
        flags.add(Flag.PARAMETRISED)
        details["cases"] = [
            {"params": t.params, "verdict": str(t.verdict or "left out"), "draws": _draws(t)}
            for t in trials
        ]
    short = next((trial for trial in trials if Flag.CUT_SHORT in trial.flags), None)
    if short is not None and result and Flag.CUT_SHORT not in flags:
        flags.add(Flag.CUT_SHORT)
        details["cut_short"] = True
        notes = [*notes, f"With {show(short.params)}, the timeout cut the check short."]
    at_fault = shown.params and result.verdict in (Verdict.FAIL, Verdict.ERROR)
    return replace(
        result,
        target=f"{result.target or 'its target'} with {where}" if where else result.target,
        seed=options.seed,
        alpha=options.alpha,
        draws=sum(each.draws for each in results),
        seconds=sum(each.seconds for each in results),
        warnings=result.warnings if at_fault else _warnings(result, trials),
        notes=(*notes, *result.notes),
        details=details,
        flags=tuple(sorted(flags)),
        counterexample=shown.params if at_fault else None,
    )


def _draws(trial: Trial) -> int:
    return 0 if trial.result is None else trial.result.draws


def _warnings(shown: Result, trials: Sequence[Trial]) -> tuple[str, ...]:
    """The shown result's own, and the first few from other points, each with its point."""
    others: dict[str, str] = {}
    for trial in trials:
        for warning in () if trial.result is None else trial.result.warnings:
            if warning not in shown.warnings:
                others.setdefault(warning, f"With {show(trial.params)}: {warning}")
    return (*shown.warnings, *list(others.values())[:_SHOWN])


def _left_out(final: Sequence[Trial]) -> list[str]:
    blind = [trial for trial in final if trial.verdict != Verdict.PASS and not trial.too_slow]
    lines = [f"With {show(trial.params)}: {trial.reason}" for trial in blind[:_SHOWN]]
    head = f"{counted(len(blind), 'point')} of {len(final)} gave no evidence either way."
    return ["\n".join([head, *lines])] if blind else []


def _extent(trials: Sequence[Trial]) -> str:
    """``a from 0.01 to 1e+06, 3 values of method``."""
    parts = []
    for name in dict.fromkeys(name for trial in trials for name in trial.params):
        values = {literal(t.params[name]): t.params[name] for t in trials if name in t.params}
        numbers = [v for v in values.values() if isinstance(v, Real) and not isinstance(v, bool)]
        if len(values) == 1:
            parts.append(show({name: next(iter(values.values()))}))
        elif len(numbers) == len(values):
            parts.append(f"{name} from {literal(min(numbers))} to {literal(max(numbers))}")
        else:
            parts.append(f"{len(values)} values of {name}")
    return ", ".join(parts)
