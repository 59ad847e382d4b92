"""What the drivers of kernels and of chains share. This runs next to the subject."""

import contextlib
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle

from ...errors import InputError
from ...subjects.callee import Callee
from .snapshot import Snapshot


@dataclass(frozen=True)
class Densities:
    """Roles with their functions. Those travel to a child by value, since it cannot import them."""

    roles: dict[str, Callable[[Any], Any]]

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return _received, (cloudpickle.dumps(self.roles),)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"The target's density cannot be sent to the subject's process: {error}. Spell the "
                "call out with a density from the subject's own file."
            ) from None


def _received(data: bytes) -> Densities:
    return Densities(cloudpickle.loads(data))


def save_state(callee: Callee) -> bool:
    """Take a `Snapshot` unless there is one, and say whether `swap` may be used.

    A program has no state to copy, and is its own copy.
    """
    with contextlib.suppress(KeyError):
        return callee.costly or bool(callee.recall(Snapshot))
    try:
        callee.keep(Snapshot(callee.function))
    except Exception:
        return False
    return True


def swap(callee: Callee, copy: bool) -> None:
    """From now on call a fresh `copy` of the subject as it was saved, or else itself."""
    if not callee.costly:
        snapshot = callee.recall(Snapshot)
        callee.function = snapshot.fresh_copy() if copy else snapshot.put_back()
