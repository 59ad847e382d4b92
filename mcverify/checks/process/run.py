"""`check_process`."""

from functools import partial
from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...options import Options
from ...result import Result
from ...subjects.base import Code, Data
from ...targets.text import unnamed
from . import KIND
from .calls import Calls
from .experiment import ProcessExperiment, model_of
from .guesses import Guesses, Question, under_open_readings
from .saved import saved_paths
from .source import open_code, open_saved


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
    >>> from mcverify import RandomWalk
    >>> def walk(n, rng):
    ...     return rng.choice([1, -1], n, p=[0.7, 0.3]).cumsum()
    >>> assert check_process(walk, RandomWalk(p=0.7))
    >>> print(check_process(walk, RandomWalk(p=0.3)).verdict)
    fail
    """
    settings = {"target": target, "steps": steps}
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code | Data,
    options: Options,
    findings: Findings,
    *,
    target: object = None,
    steps: int | None = None,
) -> None:
    findings.target = getattr(target, "text", None) or repr(unnamed(target))
    under_open_readings(partial(_attempt, subject, unnamed(target), steps, options), findings)


def _attempt(
    subject: Code | Data,
    target: object,
    steps: int | None,
    options: Options,
    guesses: Guesses,
    findings: Findings,
) -> None:
    """The whole experiment, under one reading of the subject."""
    model, one_end_point = model_of(target, guesses), False
    if getattr(target, "p", None) == 1:
        # A clock is itself a path of a walk that always steps forwards.
        guesses.indecisive.add(Question.CLOCK.name)
    if isinstance(subject, Data):
        paths = saved_paths(subject, model.new_evidence, steps, guesses)
        source, schedule = open_saved(paths, options)
    else:
        rng = options.generator("steps")
        calls = Calls(subject, model.new_evidence, steps, guesses, findings, rng)
        source, schedule = open_code(calls, options)
        one_end_point = calls.one_end_point
    experiment = ProcessExperiment(model, options, one_end_point=one_end_point)
    run_experiment(source, experiment, schedule, options, findings)
