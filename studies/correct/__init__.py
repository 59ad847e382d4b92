"""Correct subjects for the calibration study. Each module has `CASES`."""

from collections.abc import Callable
from dataclasses import dataclass

from mcverify import Result


@dataclass(frozen=True)
class Case:
    """``run(alpha=..., rng=...)`` checks one correct subject, for each of `runs` seeds.

    `nested` says that a seed which does not fail at one alpha cannot fail at a smaller one. That
    holds unless the draws or the tests chosen depend on alpha.
    """

    name: str
    run: Callable[..., Result]
    runs: int
    nested: bool = True
