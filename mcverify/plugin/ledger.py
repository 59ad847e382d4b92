"""Who gets which seed and which share of the session's alpha.

Checks are made at *places*: a test, a fixture that tests share, a module that is being collected.
A check's seed and share depend on its place, on its number there and on the number of tests, and
on nothing else. So they are the same in any order, on any worker, and for a test run alone.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from .. import session

if TYPE_CHECKING:
    from ..options import Options
    from ..result import Result

_FOR_TESTS = 0.9
# The number of other places is not known in advance. Of the alpha that the tests leave, place k
# gets N / (2 max(k, N)^2) with this N. The first N sum to 1/2, and the rest to less than 1/2.
_OTHER_PLACES = 1000


class Place:
    """Where checks are made. Its `results` have the names that they get in the report."""

    def __init__(self, name: str, is_test: bool = False) -> None:
        self.name, self.is_test = name, is_test
        self.share: float | None = None
        self.seeds, self.names = itertools.count(1), itertools.count(1)
        self.results: list[Result] = []


class Ledger:
    """The `session.Session` of a pytest run. None stands for a setting that was not given."""

    def __init__(
        self, seed: int, alpha: float | None, effort: float | None, tests: int | None
    ) -> None:
        self.seed, self.alpha, self.effort, self.tests = seed, alpha, effort, tests or 1
        self.place = Place("session")
        # Results not yet reported, each with the alpha that it spent beyond the budget.
        self.fresh: list[tuple[Result, float]] = []
        self._others = itertools.count(1)
        self._handed_out: dict[int, float] = {}
        self._beyond: set[tuple[int, float]] = set()

    def install(self) -> Callable[[], None]:
        """Become the current session, and return what undoes that."""
        outer, session.current = session.current, self
        return lambda: setattr(session, "current", outer)

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        outer, self.place = self.place, place
        try:
            yield
        finally:
            self.place = outer

    def options(self, given: "Options", *, has_alpha: bool, has_seed: bool) -> "Options":
        """A call with a seed of its own cannot flake, and must not change when tests are added.

        So it keeps the alpha that it would have outside pytest, unless it replays a seed from here.
        """
        from ..options import DEFAULT_ALPHA, derive_seed

        seed, alpha = given.seed, self.alpha or DEFAULT_ALPHA
        if has_seed:
            alpha = self._handed_out.get(seed, alpha)
        else:
            number = next(self.place.seeds)
            seed = derive_seed(self.seed, self.place.name, number)
            # The series 1/2, 1/6, 1/12, ... sums to 1, however many checks follow.
            alpha = _short(alpha * self._share(self.place) / (number * (number + 1)))
        if has_alpha:
            alpha = given.alpha
        if has_seed or has_alpha:
            self._beyond.add((seed, alpha))
        else:
            self._handed_out[seed] = alpha
        return replace(given, seed=seed, alpha=alpha, effort=self.effort or given.effort)

    def record(self, result: "Result") -> None:
        number = next(self.place.names)
        named = replace(result, name=self.place.name + (f" ({number})" if number > 1 else ""))
        self.place.results.append(named)
        self.fresh.append((named, result.alpha * ((result.seed, result.alpha) in self._beyond)))

    def _share(self, place: Place) -> float:
        if place.is_test:
            return _FOR_TESTS / self.tests
        if place.share is None:
            number = max(next(self._others), _OTHER_PLACES)
            place.share = (1 - _FOR_TESTS) * _OTHER_PLACES / (2 * number**2)
        return place.share


def _short(share: float) -> float:
    """`share` rounded down to two digits, for a replay line that can be typed."""
    exponent = math.floor(math.log10(share)) - 1
    return float(f"{math.floor(share / 10.0**exponent)}e{exponent}")
