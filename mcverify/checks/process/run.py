"""`check_process`: draw paths in stages, look after each, and explain the last look."""

import functools
from dataclasses import replace
from numbers import Integral
from typing import Any

from ...engine import reproducibility
from ...engine.execute import check_from_python
from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...result import Result
from ...subjects.base import Code, Data, Subject
from ...targets.processes import BernoulliProcess, MarkovChain, RandomWalk
from ...targets.text import unnamed
from ...words import clip
from ..findings import Findings, judge, split
from ..stages import climb, totals_up_to
from . import KIND
from .calls import MAX_STEPS, Source
from .paths import Paths
from .saved import saved_paths
from .shapes import NewTally
from .steps import Lattice, Sphere
from .tally import CHECKS, Tally
from .trials import TrialsTally
from .walks import WalkTally

DEFAULT_STEPS = 2**20
# An end point takes a call of its own, and ten steps on average.
DEFAULT_ENDS = 2**16
# With fewer, even a chance that is 0.15 off could pass.
MIN_DRAWS = 500
_TOTALS = (2**10, 2**12, 2**14, 2**16, 2**18)
_MAX_NUMBERS = 2**23
_PIECE = 2**20


def check_process(
    subject: Any,
    target: Any,
    *,
    steps: int | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check that `subject` gives paths of the process `target`.

    Parameters
    ----------
    subject : callable or array
        A function that returns a path of ``n`` steps, with or without its origin, or only its end
        point; or saved paths or end points. Its count, ``rng`` and ``seed`` are filled in by name.
    target : RandomWalk, BernoulliProcess, MarkovChain or str
        The model, or the same as text.
    steps : int, optional
        The steps behind each end point, where the subject takes no count. A subject that takes one
        is asked for this many only, in place of a mix of short and long paths.
    alpha, rng, timeout, strict
        As for `check_sampler`.
    draws : int, optional
        The most steps, or end points, to use. The default is 2**20 steps or 2**16 end points, or
        all of an array.

    Returns
    -------
    Result
        True only on a pass. Its repr is the diagnosis.

    Examples
    --------
    >>> def walk(n, rng):
    ...     return rng.choice([1, -1], n, p=[0.7, 0.3]).cumsum()
    >>> assert check_process(walk, RandomWalk(p=0.7))
    >>> print(check_process(walk, RandomWalk(p=0.3)).verdict)
    fail
    """
    settings = {"target": target, "steps": steps}
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Subject,
    options: Options,
    findings: Findings,
    *,
    target: Any = None,
    steps: int | None = None,
) -> None:
    whole = isinstance(steps, Integral) and not isinstance(steps, bool)
    if steps is not None and not (whole and 1 <= steps <= MAX_STEPS):
        raise InputError(f"steps must be a whole number from 1 to {MAX_STEPS:,}; got {steps!r}.")
    model = unnamed(target)
    trial = _Trial(tally_maker(model, options), options, findings)
    findings.target = getattr(target, "text", None) or repr(model)
    steps = steps and int(steps)
    try:
        if isinstance(subject, Data):
            trial.judge_data(subject, steps)
        else:
            assert isinstance(subject, Code)
            trial.judge_code(subject, steps)
    finally:
        trial.explain()
    trial.require_evidence()


def tally_maker(model: Any, options: Options) -> NewTally:
    if isinstance(model, BernoulliProcess):
        return functools.partial(TrialsTally, float(model.p))
    if isinstance(model, RandomWalk):
        dim = int(model.dim)
        law = Lattice(dim, float(model.p)) if model.lattice or dim == 1 else Sphere(dim)
        return functools.partial(WalkTally, law, float(model.step))
    if isinstance(model, MarkovChain):
        from ...targets.matrices import Theory
        from .chains import ChainTally

        rng = options.generator("process")
        return functools.partial(ChainTally, model, Theory(model.matrix), rng)
    raise InputError(
        "The target of a process is a RandomWalk, a BernoulliProcess or a MarkovChain; got "
        f"{clip(repr(model))}."
    )


class _Trial:
    """The state of one run."""

    def __init__(self, new_tally: NewTally, options: Options, findings: Findings) -> None:
        self.new_tally, self.options, self.findings = new_tally, options, findings
        self.tally: Tally = new_tally()
        self.unknown_steps = False

    def judge_data(self, data: Data, steps: int | None) -> None:
        paths, ends = saved_paths(data, self.new_tally, steps)
        if self.options.draws is not None:
            paths = paths.head(self.options.draws, ends=ends)
        self._judge_alone(paths, ends, self.options.alpha)

    def judge_code(self, subject: Code, steps: int | None) -> None:
        source = Source(subject, self.new_tally, steps)
        default = DEFAULT_ENDS if source.ends else DEFAULT_STEPS
        budget = self.options.budget(min(default, _MAX_NUMBERS // source.dim))
        try:
            if source.alone:
                self._climb_afresh(source, min(budget, _MAX_NUMBERS // source.dim))
            else:
                self._climb(source, budget)
        finally:
            self.findings.warnings += source.warnings
            self.findings.notes += source.notes
            reproducibility.report(source.seeding, self.findings)

    def _climb(self, source: Source, budget: int) -> None:
        def draw(count: int) -> None:
            # A stage that the timeout cuts off must leave no trace, unless it is too big to hold.
            batches = source.batches(count)
            for paths in list(batches) if count * source.dim <= _MAX_NUMBERS else batches:
                self._add(paths, source.ends)

        # Stages smaller than one call would throw most of it away.
        least = source.per_call if source.adjustable else source.draws_per_call
        totals = totals_up_to(budget, [total for total in _TOTALS if total >= least] or [least])
        for stage, _ in climb(
            source.subject, self.options, self.findings, totals, draw,
            minimum=MIN_DRAWS, forecast=source.pace,
        ):  # fmt: skip
            self._look(stage.alpha)
            if self.findings.failed or (self.unknown_steps and not self.findings.checks):
                return

    def _climb_afresh(self, source: Source, budget: int) -> None:
        """Each stage is one new call, since calls that repeat each other cannot be joined."""
        if source.ends and source.draws_per_call == 1:
            for end in source.lone_ends():
                self._add(end, ends=True)
            self._look(self.options.alpha)
            if self.findings.failed:
                return
            self.findings.checks = []
            raise NoEvidenceError(
                "The subject returns the same end point at every call, and one end point shows "
                "nothing. Is a seed fixed inside it?"
            )
        if source.ends or not source.adjustable:
            self._judge_alone(source.one_call(budget), source.ends, self.options.alpha)
            return

        def draw(count: int) -> Paths:
            return source.one_call(self.findings.draws + count)

        for stage, paths in climb(
            source.subject, self.options, self.findings, totals_up_to(budget, _TOTALS), draw,
            minimum=MIN_DRAWS, forecast=source.pace,
        ):  # fmt: skip
            self._judge_alone(paths, False, stage.alpha)
            if self.findings.failed or paths.stopped:
                return

    def _judge_alone(self, paths: Paths, ends: bool, alpha: float) -> None:
        self.tally = self.new_tally()
        self._add(paths, ends)
        self.findings.draws = len(paths.points) if ends else paths.steps
        self._look(alpha)

    def _add(self, paths: Paths, ends: bool) -> None:
        if ends and paths.asked is None:
            # With no count of steps, a lone 0 or 1 is one trial.
            if isinstance(self.tally, TrialsTally) and paths.points.max() <= 1:
                paths = replace(paths, asked=1)
            self.unknown_steps |= paths.asked is None
        for piece in paths.pieces(_PIECE // self.tally.dim):
            (self.tally.add_ends if ends else self.tally.add_paths)(piece)

    def _look(self, alpha: float) -> None:
        """Test what has been drawn, and put these checks in place of earlier ones."""
        shares = split(alpha, {name: weight for name, (weight, _, _) in CHECKS.items()})
        outcomes = self.tally.outcomes(max(shares.values()))
        self.findings.checks = [
            judge(
                name, outcome.pvalue, shares[name], basis=basis, passed=passed,
                failed=outcome.text if outcome.pvalue <= shares[name] else "",
            )
            for name, (_, basis, passed) in CHECKS.items()
            if (outcome := outcomes.get(name))
        ]  # fmt: skip

    def explain(self) -> None:
        """Add the diagnosis or what is ruled out, the figures and the plots."""
        findings, tally = self.findings, self.tally
        if not findings.checks:
            return
        failed = [c.name for c in findings.checks if c.verdict == "fail" and c.name in CHECKS]
        warnings, notes = tally.remarks()
        findings.warnings += warnings
        findings.notes += notes
        if failed:
            findings.diagnosis = tally.diagnosis(failed)
        else:
            findings.ruled_out += tally.ruled_out(self.options.alpha)
        findings.details["validation"] = tally.validation()
        findings.plots += tally.plots(failed)

    def require_evidence(self) -> None:
        """Gross faults fail on any number of draws, but a pass needs evidence."""
        if self.findings.failed:
            return
        if self.unknown_steps:
            raise NoEvidenceError(
                "These look like end points, and nothing says how many steps lie behind each. "
                "Give steps= (--steps), or let the subject take n."
            )
        if self.tally.draws < MIN_DRAWS:
            raise NoEvidenceError(
                f"Too few draws: there are {self.tally.draws:,}, and a pass needs {MIN_DRAWS}."
            )
        if reason := self.tally.lack_of_evidence():
            raise NoEvidenceError(reason)
