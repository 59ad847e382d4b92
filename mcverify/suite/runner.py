"""Run one task, or many in parallel. The results do not depend on the number of workers."""

import contextlib
import functools
import multiprocessing
import os
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from typing import Any

from .. import progress
from ..checks import get_kind
from ..engine.execute import Opener, execute
from ..errors import InputError
from ..options import Options, derive_seed, make_options
from ..result import Check, Result, Verdict
from ..subjects.launch import Launch
from ..subjects.opening import open_source
from .cases import run_cases
from .settings import realise
from .task import Task

Job = tuple[Task, Options]


def run_task(
    task: Task, options: Options, launch: Launch | None = None, opener: Opener | None = None
) -> Result:
    """Run `task`, by default with its subject in a child. Wrong settings raise `InputError`."""
    kind = get_kind(task.kind)
    opener = opener or functools.partial(open_source, launch=launch)

    def case(params: Mapping[str, Any], options: Options) -> Result:
        settings = {
            setting.name: realise(setting, task.settings[setting.name], params, task.folder)
            for setting in kind.settings
            if setting.name in task.settings
        }
        source = task.source if task.source.label else None
        return execute(kind, source, settings, options, params, opener)

    # Trusted code may print, and standard output may be carrying a report.
    with contextlib.redirect_stdout(sys.stderr):
        return replace(run_cases(case, task.params, options), name=task.name)


def run_guarded(task: Task, options: Options, launch: Launch | None = None) -> Result:
    """`run_task`, with any trouble made this task's ``error``, so that the others go on."""
    try:
        return run_task(task, options, launch)
    except InputError as error:
        return error_result(task, options, "input", str(error))
    except Exception as error:
        return error_result(task, options, "harness", f"mcverify itself failed: {error!r}.")


def error_result(task: Task, options: Options, cause: str, message: str) -> Result:
    """The ``error`` result of a task that could not be run."""
    checks = (Check(cause, Verdict.ERROR, message),)
    return Result(
        task.name, task.kind, Verdict.ERROR, checks, 0, options.seed, options.alpha,
        subject=task.source.label,
    )  # fmt: skip


def plan(tasks: Sequence[Task], alpha: float, seed: int, **overrides: Any) -> list[Job]:
    """Give each task an equal share of `alpha`, and a seed that depends on its name alone."""
    jobs = []
    for task in tasks:
        options = make_options(alpha, derive_seed(seed, task.name), **{**task.shared, **overrides})
        jobs.append((task, replace(options, alpha=alpha / len(tasks))))
    return jobs


def cores() -> int:
    """The processors that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_jobs(jobs: Sequence[Job], workers: int | None = None) -> tuple[Result, ...]:
    """The results of `jobs`, in their order."""
    workers = min(workers or cores(), len(jobs))
    progress.advance(0, len(jobs))
    if workers <= 1:
        results = []
        for job in jobs:
            with progress.listening(None):
                results.append(run_guarded(*job))
            progress.advance(len(results), len(jobs))
        return tuple(results)

    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        futures = [pool.submit(run_guarded, *job) for job in jobs]
        for done, _ in enumerate(as_completed(futures), 1):
            progress.advance(done, len(jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    lost = "A worker process died before this task was done. Try --workers 1 to find the cause."
    return tuple(
        error_result(*job, "harness", lost)
        if isinstance(future.exception(), BrokenProcessPool)
        else future.result()
        for job, future in zip(jobs, futures, strict=True)
    )
