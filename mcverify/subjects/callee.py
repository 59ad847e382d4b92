"""The user's code as a driver sees it, in the process where that code lives."""

import functools
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict, TypeVar

import numpy as np

from ..errors import InputError, SubjectError
from ..words import clip
from .binding import Binding, bind
from .contract import Contract
from .seeding import Position, nth_seed, seed_everything, seed_key

Driver = Callable[..., Any]
_HARNESS = Path(__file__).parent.parent
_MAX_FRAMES = 20
State = TypeVar("State")


class Reply(TypedDict):
    """What a driver returned, and what its run changed."""

    value: Any
    seeds_used: int
    warnings: list[str]


class Callee:
    """A bound subject. Calling it passes the roles that it takes and leaves out the rest.

    `function` may also be an object that cannot be called, such as an iterator or a bit
    generator; what to do with those is up to the kind's driver.
    `costly` says that each call starts a program, and `printed` that its numbers come as text.
    """

    def __init__(
        self,
        function: Any,
        name: str,
        contract: Contract,
        params: Mapping[str, Any],
        binding: Binding | None = None,
    ) -> None:
        self.params = dict(params)
        if binding is None and callable(function):
            binding = bind(function, name, contract, params)
        self.binding = binding or Binding((), {}, name)
        self.function = self.binding.function or function
        self.roles = self.binding.roles
        self._states: dict[type, Any] = {}
        self.warnings: list[str] = []
        self.costly = False
        self.printed = False
        self.rng = np.random.default_rng(0)
        self._key = self._seeds_used = 0

    def __call__(self, **roles: Any) -> Any:
        return self.caller(**roles)()

    def keep(self, state: State) -> State:
        """Store what later runs of drivers will need. There is one state of each type."""
        self._states[type(state)] = state
        return state

    def recall(self, kind: type[State]) -> State:
        """The state of this type that an earlier run kept."""
        return self._states[kind]

    def next_seed(self) -> int:
        """A seed that this task has not used before."""
        self._seeds_used += 1
        return nth_seed(self._key, self._seeds_used)

    def caller(self, *varying: str, **fixed: Any) -> Callable[..., Any]:
        """A quick function of the `varying` roles, for loops. Each call gets a new seed."""
        values = {"rng": self.rng, **self.params, **fixed}
        fresh_seed = "seed" in self.roles and "seed" not in values and "seed" not in varying
        function, positional, keywords = (
            self.function,
            self.binding.positional,
            self.binding.keywords,
        )
        if not varying and not fresh_seed:
            named = {key: values[role] for key, role in keywords.items()}
            return functools.partial(function, *(values[role] for role in positional), **named)
        named = {key: values.get(role) for key, role in keywords.items()}
        ordered = [values.get(role) for role in positional]
        changing = (*varying, "seed") if fresh_seed else varying
        by_key = [(key, changing.index(r)) for key, r in keywords.items() if r in changing]
        by_place = [(at, changing.index(r)) for at, r in enumerate(positional) if r in changing]

        def call(*given: Any) -> Any:
            if fresh_seed:
                given = (*given, self.next_seed())
            for key, index in by_key:
                named[key] = given[index]
            for place, index in by_place:
                ordered[place] = given[index]
            return function(*ordered, **named)

        return call

    def drive(self, driver: Driver, position: Position, args: Mapping[str, Any]) -> Reply:
        """Seed everything for `position` and run `driver`."""
        self.rng = seed_everything(position)
        self._key, self._seeds_used = seed_key(position.seed), position.seeds_used
        with blame_subject():
            value = driver(self, **args)
        return {"value": value, "seeds_used": self._seeds_used, "warnings": list(self.warnings)}


@contextmanager
def blame_subject() -> Iterator[None]:
    """Turn whatever users' code raises into a `SubjectError` with their part of the traceback."""
    try:
        yield
    except (SubjectError, InputError):
        raise
    except SystemExit as error:
        message = f"The subject called exit({clip(repr(error.code))}) instead of returning."
        raise SubjectError(message, users_traceback(error)) from None
    except Exception as error:
        said = clip(str(error), 300).rstrip(".")
        message = f"The subject raised {type(error).__name__}{': ' if said else ''}{said}."
        raise SubjectError(message, users_traceback(error), type(error).__name__) from None


def users_traceback(error: BaseException) -> str:
    """The traceback without the harness's own frames."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not is_ours(f.filename)]
    lines = traceback.format_list(frames[-_MAX_FRAMES:])
    ending = "".join(traceback.format_exception_only(error))[:2000]
    return "".join(["Traceback (most recent call last):\n", *lines, ending])


def is_ours(filename: str) -> bool:
    """Whether a frame in this file is the harness's, and so of no use to the reader."""
    path = Path(filename)
    if filename.startswith("<frozen") or path.name == "contextlib.py":
        return True
    return path.is_relative_to(_HARNESS) and not path.is_relative_to(_HARNESS / "reference")
