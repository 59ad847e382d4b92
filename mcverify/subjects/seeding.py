"""Seeds for a subject: its `rng`, its `seed`, and the global generators."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..options import derive_seed

# Seeds lie in 1 .. 2^31 - 2, which a C int, NumPy's legacy seeding and minstd all accept.
_SEEDS = 2**31 - 2
_MASK = 2**31 - 1


class Position(NamedTuple):
    """A place in a task's randomness. The same position gives a subject the same inputs.

    A `variant` has the same `rng` and seeds, and other states of the global generators.
    """

    seed: int
    run: int = 0
    seeds_used: int = 0
    variant: int = 0


def seed_everything(position: Position) -> np.random.Generator:
    """Seed `random` and `np.random`, and return an `rng`: three unrelated streams."""
    words = np.random.SeedSequence([position.seed, position.run]).generate_state(12)
    words[:8] += position.variant
    random.seed(int.from_bytes(words[:4].astype("<u4").tobytes()))
    np.random.seed(words[4:8])
    return np.random.default_rng(words[8:])


def seed_key(seed: int) -> int:
    """The key of a task's sequence of seeds."""
    return derive_seed(seed, "seeds") & _MASK


def nth_seed(key: int, index: int) -> int:
    """Scrambled seeds that never repeat within a task.

    Among a million random 31-bit seeds some 230 pairs would be equal, and a correct subject would
    be blamed for the repeats. Every step here is a bijection, so there are none.
    """
    value = index % _SEEDS + 1
    while True:
        for multiplier in (0x2C1B3C6D, 0x297A2D39, 0x5BD1E995):
            value = ((value ^ key) * multiplier) & _MASK
            value ^= value >> 15
        if 1 <= value <= _SEEDS:
            return value


class Entropy:
    """What a NumPy generator that is made without a seed starts from, so that it can be replayed.

    It does not repeat with a `Position`, and so still shows up a subject that ignores its seed.
    """

    def __init__(self, seed: int) -> None:
        self._bits = random.Random(derive_seed(seed, "entropy")).getrandbits

    def install(self) -> None:
        """Until `global_state_kept` ends, or else for good."""
        vars(np.random.bit_generator)["randbits"] = self._bits


@contextmanager
def global_state_kept() -> Iterator[None]:
    """Put the caller's `random` and `np.random` back as they were."""
    python, numpy = random.getstate(), np.random.get_state(legacy=False)
    entropy = vars(np.random.bit_generator).get("randbits")
    try:
        yield
    finally:
        vars(np.random.bit_generator)["randbits"] = entropy
        random.setstate(python)
        np.random.set_state(numpy)
