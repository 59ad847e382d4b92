"""See whether a call draws from a random generator: a global one, `rng`, or one that it makes.

A generator that is only made or seeded does not count. Compiled code, other libraries and
hand-written generators are not seen, so this can show a draw but never that there was none.
"""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import numpy as np

# A Mersenne Twister stands at this position after it is seeded, and each draw moves it.
_JUST_SEEDED = 624


class GeneratorWatch:
    """`drew` is known once `watching` ends. The global generators must be freshly seeded."""

    def __init__(self) -> None:
        self.drew = False
        self._twisters: list[random.Random] = []

    def on_call(self, frame: FrameType) -> None:
        """Show it each frame that the call enters."""
        if frame.f_code is random.Random.seed.__code__:
            self._twisters.append(frame.f_locals["self"])

    @contextmanager
    def watching(self) -> Iterator[None]:
        """NumPy gives each new generator a lock, and takes it for each draw."""
        module = vars(np.random.bit_generator)
        locks: dict[str, Any] = {name: module[name] for name in ("Lock", "RLock") if name in module}
        module.update(dict.fromkeys(locks, lambda: _Lock(self, _place(sys._getframe(1)))))
        try:
            yield
        finally:
            module.update(locks)
        legacy: Any = np.random.get_state(legacy=False)
        positions = [legacy["state"].get("pos", _JUST_SEEDED)]
        positions += [random.Random.getstate(t)[1][-1] for t in self._twisters]
        self.drew |= any(at != _JUST_SEEDED for at in [*positions, random.getstate()[1][-1]])


class _Lock:
    """Seeding takes the lock too, but does so at the `place` where the generator is made."""

    def __init__(self, watch: GeneratorWatch, place: object) -> None:
        self._watch, self._place, lock = watch, place, threading.RLock()
        self.acquire, self.release = lock.acquire, lock.release

    def __enter__(self) -> bool:
        self._watch.drew |= _place(sys._getframe(1)) != self._place
        return self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()


def _place(frame: FrameType) -> object:
    return frame.f_code, frame.f_lasti
