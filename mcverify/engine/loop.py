"""The one loop: draw in stages, look after each, and report on the last look.

Gross faults fail at once, and a slow subject is judged on the stages that it finished.
"""

from collections import deque
from typing import Generic

from .. import progress
from ..errors import NoEvidenceError, SubjectError, TooSlowError
from ..options import Options
from ..result import Flag, Verdict
from ..words import counted
from . import reproducibility
from .experiment import Batch, Experiment, Source
from .findings import Findings
from .look import Look
from .schedule import Schedule, Stage, is_in_doubt
from .timing import Pace

# Shares that add up to 1 may exceed it by rounding.
_WHOLE = 1 + 1e-9


def run_experiment(
    source: Source[Batch],
    experiment: Experiment[Batch],
    schedule: Schedule,
    options: Options,
    findings: Findings,
) -> None:
    """Fill `findings`. Raise `NoEvidenceError` if nothing failed and a pass is not earned."""
    run = _Run(source, experiment, schedule, options, findings)
    try:
        run.through_stages()
    except (SubjectError, NoEvidenceError):
        # A failure that did not settle the run was still in question, so it does not stand.
        checks = [] if run.look is None else run.look.checks
        findings.checks += [check for check in checks if check.verdict == Verdict.PASS]
        raise
    else:
        run.report()
    finally:
        if source.seeding is not None:
            reproducibility.report(source.seeding, findings)
    if not findings.failed:
        run.require_evidence()


class _Run(Generic[Batch]):
    """`look` is the latest look, and `stage` the latest stage that was finished."""

    def __init__(
        self,
        source: Source[Batch],
        experiment: Experiment[Batch],
        schedule: Schedule,
        options: Options,
        findings: Findings,
    ) -> None:
        self._source, self._experiment, self._schedule = source, experiment, schedule
        self._options, self._findings = options, findings
        self._pace = None if source.subject is None else Pace(source.subject, source.pace)
        self._planned = schedule.stages[-1].total
        self._stage = Stage(0, 0.0)
        self._spent = 0.0
        self._out_of_time = False
        self.look: Look | None = None

    def through_stages(self) -> None:
        experiment, on_default_budget = self._experiment, self._options.draws is None
        pending, overtime = deque(self._schedule.stages), deque(self._schedule.overtime)
        while pending:
            if not self._draw(pending.popleft()):
                if not self._stage.look and self._findings.draws >= self._schedule.minimum:
                    self._take_look(final=True)
                return
            final = not pending or self._source.exhausted
            if not (self._stage.look or final):
                continue
            look = self._take_look(final=final)
            if experiment.is_settled(look) or self._source.exhausted:
                return
            if look.failed or not on_default_budget:
                continue
            if pending and not is_in_doubt(look.smallest_pvalue) and experiment.has_enough(look):
                return
            if not pending and overtime and is_in_doubt(look.smallest_pvalue, len(overtime)):
                pending.append(overtime.popleft())

    def _draw(self, stage: Stage) -> bool:
        """Bring the experiment up to `stage`, and say whether there was time for that."""
        count = stage.total - self._stage.total

        def draw() -> None:
            for batch in self._source.draw(count):
                self._experiment.add(batch)

        if self._pace is None:
            draw()
        elif not self._pace.attempt(count, draw):
            self._out_of_time = True
            return False
        self._stage, self._out_of_time = stage, self._source.out_of_time
        self._findings.draws = self._source.used(stage.total)
        progress.advance(stage.total, max(stage.total, self._planned))
        return True

    def _take_look(self, *, final: bool) -> Look:
        self._spent += self._stage.share
        if self._spent > _WHOLE:
            raise ValueError("the schedule spends more than alpha")
        alpha = self._options.alpha * self._stage.share
        look = Look(self._experiment.checks, alpha, self._experiment.rng, final=final)
        self._experiment.test(look)
        self.look = look
        return look

    def report(self) -> None:
        findings, look = self._findings, self.look
        if self._out_of_time and findings.draws >= self._schedule.minimum:
            findings.flags.add(Flag.CUT_SHORT)
            findings.notes.append(self._cost_of_stopping())
        if look is not None:
            findings.checks += look.checks
            findings.assumed += [a for each in (look, *look.parts) for a in each.assumed]
            findings.warnings += [outcome.text for outcome in look.warnings.values()]
            self._experiment.report(look, findings)

    def require_evidence(self) -> None:
        """Gross faults fail on any number of draws, but a pass needs the schedule's minimum."""
        draws, schedule = self._findings.draws, self._schedule
        needs = f"a pass needs at least {schedule.minimum:,}"
        if self._out_of_time and (draws < schedule.minimum or self.look is None):
            raise TooSlowError(f"{self._slow()}, and {needs}.")
        if self.look is not None:
            self._experiment.require_evidence(self.look)
        if draws < schedule.minimum:
            supply = f"there are {draws:,}" if self._source.exhausted else f"{draws:,} were allowed"
            raise NoEvidenceError(f"Too few {schedule.unit}s: {supply}, and {needs}.")

    def _slow(self) -> str:
        assert self._source.subject is not None
        timeout = self._source.subject.timeout
        done = counted(self._findings.draws, self._schedule.unit)
        return f"The subject is slow: {done} fit in the timeout of {timeout:g} s"

    def _cost_of_stopping(self) -> str:
        if self._stage.total >= self._planned and not self._source.out_of_time:
            return "A doubt remained, and there was no time for more draws."
        factor = (self._planned / self._findings.draws) ** 0.5
        return (
            f"{self._slow()}, of {self._planned:,} planned. A fault must be about {factor:.2g} "
            "times as large to show. Raise the timeout for more."
        )
