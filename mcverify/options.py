"""The options that every kind shares, and where their defaults come from."""

import hashlib
import math
import secrets
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator

DEFAULT_ALPHA = 1e-6
DEFAULT_TIMEOUT = 60.0
MAX_DRAWS = 10**12
# Below this a share of alpha could underflow, and a check could no longer fail.
MIN_ALPHA = 1e-100
# Timers overflow well above this; a longer timeout means none.
MAX_TIMEOUT = 1e6


@dataclass(frozen=True)
class Options:
    """Validated options of one task. `timeout` counts the subject's seconds, not the harness's."""

    seed: int
    alpha: float = DEFAULT_ALPHA
    draws: int | None = None
    timeout: float = DEFAULT_TIMEOUT
    strict: bool = False
    effort: float = 1.0

    def budget(self, default: int) -> int:
        """The most draws to use, given the kind's own default."""
        return self.draws if self.draws is not None else max(1, round(default * self.effort))

    def generator(self, purpose: str) -> "Generator":
        """Randomness for the harness's own use, unrelated to any that the subject is given."""
        from numpy.random import default_rng

        return default_rng(derive_seed(self.seed, "harness", purpose))


def make_options(
    alpha: Any = None, rng: Any = None, draws: Any = None, timeout: Any = None, strict: Any = False
) -> Options:
    """Validate what the user gave and fill in the defaults."""
    if alpha is not None and not (is_number(alpha) and MIN_ALPHA <= alpha < 1):
        raise InputError(f"alpha must be at least {MIN_ALPHA:g} and below 1; got {alpha!r}.")
    if draws is not None and not (is_number(draws) and 1 <= draws <= MAX_DRAWS and draws % 1 == 0):
        raise InputError(f"draws must be a whole number from 1 to {MAX_DRAWS:.0e}; got {draws!r}.")
    if timeout is not None and not (is_number(timeout) and timeout > 0):
        raise InputError(f"timeout must be a positive number of seconds; got {timeout!r}.")
    if strict not in (True, False):
        raise InputError(f"strict must be true or false; got {strict!r}.")
    return Options(
        seed=_seed_of(rng),
        alpha=DEFAULT_ALPHA if alpha is None else float(alpha),
        draws=None if draws is None else int(draws),
        timeout=DEFAULT_TIMEOUT if timeout is None else float(min(timeout, MAX_TIMEOUT)),
        strict=bool(strict),
    )


def derive_seed(seed: int, *labels: object) -> int:
    """A seed for the named part of a run: unrelated to other parts', and exact as a JSON number."""
    digest = hashlib.sha256(repr((seed, *labels)).encode()).digest()
    return int.from_bytes(digest[:6])


def is_number(value: Any) -> bool:
    """Whether `value` is a real number, and neither a bool nor NaN."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or not math.isnan(value)


def _seed_of(rng: Any) -> int:
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, Integral) and not isinstance(rng, bool):
        if int(rng) < 0:
            raise InputError(f"A seed cannot be negative; got {rng}.")
        return int(rng)
    import numpy as np

    try:
        return int(np.random.default_rng(rng).integers(2**48))
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number, a SeedSequence or a NumPy generator; got {rng!r}."
        ) from None
