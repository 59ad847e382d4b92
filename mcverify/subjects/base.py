"""A subject as a check sees it: saved data, or code on which it can run drivers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from numpy.typing import NDArray

from ..errors import SubjectTimeoutError
from ..options import Options, derive_seed
from .alarm import own_time
from .callee import Callee, Driver, Reply
from .seeding import Position

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Subject:
    """What all subjects have. Use one in a ``with`` block, which starts and stops it."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.call = ""
        self.hash = ""
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None


class Data(Subject):
    """Saved draws. `printed` says that they were text, so their last digit may be rounded.

    With `chains`, the first axis counts separate chains or files.
    """

    chains = False

    def __init__(self, label: str, values: NDArray[Any], *, printed: bool = False) -> None:
        super().__init__(label)
        self.values = values
        self.printed = printed

    @property
    def table(self) -> NDArray[Any]:
        """All the plausible columns, for a target or a kind that takes vectors."""
        return self.values


class Code(Subject, ABC):
    """Code, here or in a child process. `roles` are those that it takes."""

    def __init__(self, label: str, params: Mapping[str, Any], options: Options) -> None:
        super().__init__(label)
        self._params = frozenset(params)
        self.roles: frozenset[str] = frozenset()
        self.position = Position(options.seed)
        self.timeout = options.timeout
        self.seconds = self.last_run = self.longest_run = 0.0

    @property
    def seconds_left(self) -> float:
        return self.timeout - self.seconds

    @property
    def takes(self) -> str:
        """The randomness that it is handed: ``seed``, else ``rng``, or nothing."""
        return next((role for role in ("seed", "rng") if role in self.roles - self._params), "")

    def clock(self) -> float:
        """The seconds by which the subject's time is counted. A busy machine adds none."""
        return own_time()

    def run(
        self,
        driver: Callable[Concatenate[Callee, Arguments], Returned],
        /,
        *args: Arguments.args,
        **named: Arguments.kwargs,
    ) -> Returned:
        """``driver(callee, **args)``, run next to the subject on fresh randomness.

        The driver is a module-level function, whose arguments are named and can be pickled. It
        returns numbers, text and numeric arrays, in lists and in dicts that a `TypedDict` declares.
        """
        if args:
            raise TypeError("a driver's arguments must be named")
        if self.seconds_left <= 0:
            raise self.timed_out()
        started = self.clock()
        try:
            reply = self._drive(driver, self.position, named)
        finally:
            self.last_run = self.clock() - started
            self.seconds += self.last_run
        self.longest_run = max(self.longest_run, self.last_run)
        run, seeds_used = self.position.run + 1, int(reply["seeds_used"])
        self.position = self.position._replace(run=run, seeds_used=seeds_used)
        self.warnings += [str(w) for w in reply["warnings"] if w not in self.warnings]
        return reply["value"]

    @contextmanager
    def replaying(self, position: Position, variant: int = 0) -> Iterator[None]:
        """Make the runs in the block from `position`, and then go on from where the subject was."""
        resumed, self.position = self.position, position._replace(variant=variant)
        try:
            yield
        finally:
            self.position = resumed

    def aside(self, purpose: str) -> AbstractContextManager[None]:
        """Give the runs in the block randomness of their own, so that later runs are unaffected."""
        return self.replaying(Position(derive_seed(self.position.seed, "aside", purpose)))

    def timed_out(self, traceback: str = "") -> SubjectTimeoutError:
        return SubjectTimeoutError(
            f"The subject did not return within the timeout of {self.timeout:g} s. "
            "Is there a loop that never ends?",
            traceback,
        )

    @abstractmethod
    def _drive(self, driver: Driver, position: Position, args: Mapping[str, Any]) -> Reply:
        """`Callee.drive`, stopped with `timed_out` after `seconds_left`."""
