"""What the drivers of kernels and of chains share. This runs next to the subject."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle

from ...errors import InputError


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
