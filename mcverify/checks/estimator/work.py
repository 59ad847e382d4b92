"""Count the work of one call. Unlike its time, that is the same on every run.

So it can decide how many draws a default check uses, and one seed still gives one result.
"""

import gc
import sys
import tracemalloc
from contextlib import ExitStack, suppress
from types import FrameType
from typing import Any, TypedDict

import numpy as np

from ...subjects.callee import Callee
from .drivers import Calling
from .generators import GeneratorWatch

# Tracing is slow, and a call that runs this many lines is in the slowest class anyway.
_MAX_LINES = 2**20
# A line that allocates less than this made no array of samples.
_ARRAY_BYTES = 1500


class Work(TypedDict):
    """The `lines` of Python that run, the peak `bytes`, and the bytes of all `arrays` made.

    Also whether the call draws from `numpy`'s `rng` or global generator, whether it is seen to draw
    from any `random` generator, and whether it starts a `program`.
    """

    lines: int
    bytes: int
    arrays: int
    numpy: bool
    random: bool
    program: bool


def count_work(callee: Callee, calling: Calling, n: int) -> Work:
    call = calling(callee, n)
    work = Work(lines=0, bytes=0, arrays=0, numpy=False, random=False, program=False)
    watch = GeneratorWatch()
    start = held = 0

    def measure() -> None:
        nonlocal held
        now, peak = tracemalloc.get_traced_memory()
        tracemalloc.reset_peak()
        work["bytes"] = max(work["bytes"], peak - start)
        work["arrays"] += peak - held if peak - held >= _ARRAY_BYTES else 0
        held = now

    def on_line(frame: FrameType, event: str, argument: Any) -> Any:
        measure()
        work["lines"] += event == "line"
        if work["lines"] >= _MAX_LINES:
            sys.settrace(None)
        return on_line

    def on_call(frame: FrameType, event: str, argument: Any) -> Any:
        if frame.f_globals.get("__name__") == GeneratorWatch.__module__:
            return None
        watch.on_call(frame)
        work["program"] |= frame.f_globals.get("__name__") == "subprocess"
        return on_line

    state, own = _numpy_state(callee), repr(callee.rng.bit_generator.state)
    with watch.watching(), ExitStack() as restore:
        if gc.isenabled():  # A collection would run other code's finalisers, at no fixed time.
            gc.disable()
            restore.callback(gc.enable)
        if not tracemalloc.is_tracing():
            tracemalloc.start()
            restore.callback(tracemalloc.stop)
        tracemalloc.reset_peak()
        start = held = tracemalloc.get_traced_memory()[0]
        tracer = sys.gettrace()
        try:
            sys.settrace(on_call)
            with suppress(Exception):  # The replicates will meet it too, and report it.
                call()
        finally:
            sys.settrace(tracer)
        measure()
    work["numpy"] = _numpy_state(callee) != state
    work["random"] = watch.drew or repr(callee.rng.bit_generator.state) != own
    return work


def _numpy_state(callee: Callee) -> str:
    legacy: Any = np.random.get_state(legacy=False)
    return repr((callee.rng.bit_generator.state, legacy["state"].get("pos")))
