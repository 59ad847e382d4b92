"""Run jobs here, on all cores, or on Dask. Only a few are in memory at any time."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from ..errors import InputError
from ..suite.runner import cores
from .jobs import Job, JobResult, run_job

Key = TypeVar("Key")
# So that a worker never waits for its next job.
_JOBS_PER_WORKER = 2
_CONNECT_SECONDS = 15
_POLL_SECONDS = 5.0


class _Workers(Protocol):
    def submit(self, job: Job) -> "Future[JobResult]": ...

    def count(self) -> int: ...

    def close(self) -> None: ...


def run_all(
    jobs: Iterable[tuple[Key, Job]], workers: int | None = None, scheduler: str | None = None
) -> Generator[tuple[Key, JobResult], None, None]:
    """Each job's outcome, as it ends. A job whose worker is lost is tried once more, alone."""
    workers = workers or cores()
    if scheduler is None and workers == 1:
        yield from ((key, run_job(job)) for key, job in jobs)
        return
    waiting = iter(jobs)
    running: dict[Future[JobResult], tuple[Key, Job]] = {}
    lost: list[tuple[Key, Job]] = []
    with contextlib.closing(_Dask(scheduler) if scheduler else _Pool(workers)) as pool:
        while True:
            room = 0 if lost else max(0, _JOBS_PER_WORKER * pool.count() - len(running))
            running |= {
                pool.submit(job): (key, job) for key, job in itertools.islice(waiting, room)
            }
            if not (running or lost):
                return
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                key, job = running.pop(future)
                if future.cancelled() or future.exception():
                    lost.append((key, job))
                else:
                    yield key, future.result()
            while lost and not running:
                key, job = lost.pop()
                yield key, _alone(pool, job)


def _alone(pool: _Workers, job: Job) -> JobResult:
    future = pool.submit(job)
    try:
        return future.result()
    except Exception as error:
        return job.failed(f"The worker that ran this task was lost twice: {error!r}.")


class _Pool:
    """Processes on this machine. One that dies breaks the pool, so a new pool is started."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = self._start()

    def _start(self) -> Executor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self._workers, context, _end_with_parent)

    def submit(self, job: Job) -> "Future[JobResult]":
        try:
            return self._pool.submit(run_job, job)
        except RuntimeError:
            self._pool = self._start()
            return self._pool.submit(run_job, job)

    def count(self) -> int:
        return self._workers

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A worker whose grader was killed would otherwise wait for jobs for ever."""

    def outlive() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=outlive, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class _Dask:
    """A cluster, which itself runs the jobs of a lost worker again on another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'mcverify[dask]'.") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: Job) -> "Future[JobResult]":
        self._require_scheduler()
        return self._executor.submit(run_job, job)

    def count(self) -> int:
        self._require_scheduler()
        return max(1, sum(self._client.nthreads().values()))

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise InputError("The Dask scheduler was lost. Run the command again to resume.")

    def close(self) -> None:
        self._client.close()
