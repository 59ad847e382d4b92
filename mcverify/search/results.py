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
class PointRun:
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


def conclude_list(runs: Sequence[PointRun], options: Options) -> Result:
    """The worst result at the listed points. Each was asked for, so each must give evidence."""
    verdict = worst(run.verdict for run in runs if run.verdict)
    shown = next(run for run in runs if run.verdict == verdict)
    if len(runs) == 1 or verdict != Verdict.PASS:
        return _merged(shown, runs, options, [])
    point = show(shown.params)
    note = f"All {len(runs)} parameter values pass; the figures are for {point}."
    extent = f"{point} and {counted(len(runs) - 1, 'other value')}"
    return _merged(shown, runs, options, [note], extent)


def report_fault(
    shown: PointRun, first: PointRun, points: int, runs: Sequence[PointRun], options: Options
) -> Result:
    """The result of a search that found a fault in `first`, and confirmed it in `shown`."""
    note = f"The search stopped after {counted(points, 'point')}, at {show(first.params)}."
    if show(shown.params) != show(first.params):
        note += f" Fresh draws confirm the fault at the simpler {show(shown.params)}."
    elif shown is not first:
        note += " Fresh draws confirm the fault there."
    elif not first.hung:
        note += " The fault is rare: it did not show again on fresh draws."
    return _merged(shown, runs, options, [note])


def conclude_search(
    final: Sequence[PointRun],
    runs: Sequence[PointRun],
    planned: int,
    options: Options,
    general: bool,
) -> Result:
    """The result of a search that found no fault, from the `final` run at each point.

    With `general`, the target is named without the arguments that it has at any one point.
    """
    ran = [run for run in final if run.result is not None]
    if not ran:
        raise NoUsablePointError(f"With {show(final[0].params)}: {final[0].refusal}")
    passed = [run for run in ran if run.verdict == Verdict.PASS]
    shown = (passed or ran)[0]  # The ordinary point, whose figures and plots are the plainest.
    if general and shown.result is not None:
        law = shown.result.target.partition("(")[0]
        shown = replace(shown, result=replace(shown.result, target=law))
    result = _merged(shown, runs, options, _left_out(final), _extent(passed or ran))
    slow = next((run for run in ran if run.too_slow), None)
    if slow is not None:
        message = f"With {show(slow.params)}: {slow.reason}"
        result = replace(result, flags=tuple(sorted({*result.flags, Flag.TOO_SLOW})))
    elif 2 * len(passed) < max(planned, len(ran)):
        message = (
            f"Only {len(passed)} of {counted(len(final), 'point')} gave evidence, which is too "
            "few. Narrow the parameters to where the target is valid and can be trusted."
        )
    else:
        coverage = (
            f"no fault shows at {counted(len(passed), 'point')} with {_extent(passed)}, each on "
            f"at least {counted(min(map(_draws, passed)), 'draw')}"
        )
        figures = (f"with {show(shown.params)}, {clause}" for clause in result.ruled_out)
        return replace(result, ruled_out=(coverage, *figures))
    checks = (Check("evidence", Verdict.INCONCLUSIVE, message),)
    return replace(result, verdict=Verdict.INCONCLUSIVE, checks=checks, ruled_out=(), diagnosis="")


def _merged(
    shown: PointRun, runs: Sequence[PointRun], options: Options, notes: list[str], extent: str = ""
) -> Result:
    """The result of `shown`, with the draws, time and warnings of all."""
    result = shown.result
    assert result is not None
    results = [run.result for run in runs if run.result is not None]
    details, flags, where = dict(result.details), set(result.flags), extent or show(shown.params)
    if shown.params:
        flags.add(Flag.PARAMETRISED)
        details["cases"] = [
            {"params": t.params, "verdict": str(t.verdict or "left out"), "draws": _draws(t)}
            for t in runs
        ]
    short = next((run for run in runs if Flag.CUT_SHORT in run.flags), None)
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
        warnings=result.warnings if at_fault else _warnings(result, runs),
        notes=(*notes, *result.notes),
        details=details,
        flags=tuple(sorted(flags)),
        counterexample=shown.params if at_fault else None,
    )


def _draws(run: PointRun) -> int:
    return 0 if run.result is None else run.result.draws


def _warnings(shown: Result, runs: Sequence[PointRun]) -> tuple[str, ...]:
    """The shown result's own, and the first few from other points, each with its point."""
    others: dict[str, str] = {}
    for run in runs:
        for warning in () if run.result is None else run.result.warnings:
            if warning not in shown.warnings:
                others.setdefault(warning, f"With {show(run.params)}: {warning}")
    return (*shown.warnings, *list(others.values())[:_SHOWN])


def _left_out(final: Sequence[PointRun]) -> list[str]:
    undecided = [run for run in final if run.verdict != Verdict.PASS and not run.too_slow]
    lines = [f"With {show(run.params)}: {run.reason}" for run in undecided[:_SHOWN]]
    head = f"{counted(len(undecided), 'point')} of {len(final)} gave no evidence either way."
    return ["\n".join([head, *lines])] if undecided else []


def _extent(runs: Sequence[PointRun]) -> str:
    """``a from 0.01 to 1e+06, 3 values of method``."""
    parts = []
    for name in dict.fromkeys(name for run in runs for name in run.params):
        values = {literal(t.params[name]): t.params[name] for t in runs if name in t.params}
        numbers = [v for v in values.values() if isinstance(v, Real) and not isinstance(v, bool)]
        if len(values) == 1:
            parts.append(show({name: next(iter(values.values()))}))
        elif len(numbers) == len(values):
            parts.append(f"{name} from {literal(min(numbers))} to {literal(max(numbers))}")
        else:
            parts.append(f"{len(values)} values of {name}")
    return ", ".join(parts)
