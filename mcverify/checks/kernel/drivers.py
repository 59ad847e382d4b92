"""The calls that are made of a kernel. These run next to the subject."""

import functools
import inspect
import random
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, SubjectError
from ...subjects.alarm import Alarm, alarm_after
from ...subjects.callee import Callee
from ...subjects.returns import as_numbers
from ...subjects.signatures import is_required, parameters_of
from ..mcmc.drivers import Densities
from ..mcmc.states import Form, Shape, StateSpace

# Batches are never larger than those that were found to move independently.
BATCH = 256
_TRIAL_STEPS = 4


@dataclass(frozen=True)
class _Convention:
    """A way to call the kernel: the `form` of a state, and the `part` of the result that is one."""

    form: Form
    part: int | None
    in_place: bool
    # Whether a state may be changed by a later step, and must be copied.
    mutable: bool = False


@dataclass(frozen=True)
class _Setup:
    """`bayes` says that each state comes with data of its own."""

    space: StateSpace
    densities: Densities
    bayes: bool


class Walked(TypedDict):
    """The states after each step, of shape ``(starts, steps, *shape)``."""

    paths: NDArray[Any]
    stray: str


class Tried(TypedDict):
    """The states after one step, and the `next` numbers of the generators that it may have used."""

    ends: NDArray[Any]
    next: list[float]


def prepare(
    callee: Callee,
    shape: Shape,
    labels: Sequence[Hashable] | None,
    densities: Densities,
    bayes: bool,
) -> str:
    """Set up for the other drivers, and give the call as it will be made."""
    callee.keep(_Setup(StateSpace(shape, labels), densities, bayes))
    binding = callee.binding
    if bayes or not {"x", "data"} <= callee.roles:
        return binding.text
    optional = {p.name for p in parameters_of(callee.function)[0] if not is_required(p)}
    name = next((key for key, role in binding.keywords.items() if role == "data"), None)
    if name in optional:  # It brings its own data.
        keywords = {key: role for key, role in binding.keywords.items() if key != name}
        callee.binding = replace(binding, keywords=keywords)
        callee.roles = callee.binding.roles
        return binding.text.replace(f", {name}=data", "")
    if (shape, name) != ((2,), "y"):
        raise InputError(
            f"The kernel takes data, as {name or 'data'!r}. Give simulate, with the prior as the "
            "target; or fix the data in the call, with their posterior as the target."
        )
    return binding.text.replace("x=x", "x=x[0]").replace("y=data", "y=x[1]")


def try_singly(callee: Callee, starts: NDArray[Any], data: Sequence[Any] | None) -> bool:
    """Find a form in which the kernel takes one state, or raise what the likeliest form raised.

    Say whether a batch may be tried too. An object might keep the shape of one in its own state.
    """
    errors: list[Exception] = []
    for form in callee.recall(_Setup).space.forms():
        try:
            callee.keep(_convention(callee, form, starts, data))
            function = getattr(callee.function, "func", callee.function)
            return bool(errors) or inspect.isfunction(function)
        except Exception as error:
            errors.append(error)
    raise errors[0]


def use_rows(callee: Callee, starts: NDArray[Any]) -> bool:
    """From now on hand over one vector as a batch of one row, if the kernel takes that."""
    try:
        callee.keep(_convention(callee, lambda x: list(x[:, None].copy()), starts, None))
    except Exception:
        return False
    return True


def try_batches(callee: Callee, starts: NDArray[Any], seconds: float, size: int) -> Tried | None:
    """One step in batches of `size`; None if the kernel refuses those, or takes too long."""
    try:
        with alarm_after(seconds):
            ends = walk_batches(callee, starts, 1, size)["paths"][:, 0]
    except (Exception, Alarm):
        return None
    return {"ends": ends, "next": [each.random() for each in (callee.rng, np.random, random)]}


def walk(callee: Callee, starts: NDArray[Any], steps: int, data: Sequence[Any] | None) -> Walked:
    """Each chain is walked to its end before the next begins, as a kernel with a counter needs."""
    space, convention = callee.recall(_Setup).space, callee.recall(_Convention)
    given, visited = convention.form(starts), list[Any]()
    keep, each = visited.append, range(steps)
    if convention.mutable:
        keep = lambda x: visited.append(np.array(x).reshape(-1))  # noqa: E731
    call = _call(callee)
    groups: Iterable[tuple[Callable[..., Any], Sequence[Any]]] = [(call, given)]
    if data is not None:
        groups = ((lambda x, y=y: call(x, y), [x]) for x, y in zip(given, data, strict=True))
    for function, states in groups:
        step = _unwrapped(function, convention)
        for x in states:
            for _ in each:
                x = step(x)
                keep(x)
    paths = space.read(visited).reshape(len(starts), steps, *space.shape)
    return {"paths": paths, "stray": space.stray}


def walk_batches(callee: Callee, starts: NDArray[Any], steps: int, size: int = BATCH) -> Walked:
    """`walk`, for a kernel that takes many states at once."""
    space, call = callee.recall(_Setup).space, _call(callee)
    paths: list[list[NDArray[Any]]] = []
    for first in range(0, len(starts), size):
        block = starts[first : first + size]
        # Every batch is full, so that none can be taken for one state.
        x = np.resize(block, (size + (space.size == size > 1), *space.shape))
        shape = x.shape
        paths.append([])
        for _ in range(steps):
            value = call(x)
            part = space.part_of(value, shape[0])
            x = x if value is None else as_numbers(value if part is None else value[part])
            if x.shape != shape:
                raise SubjectError(
                    f"The subject returned the shape {x.shape} for a batch of shape {shape}."
                )
            paths[-1].append(x[: len(block)].copy())
    return {"paths": np.concatenate([np.stack(part, axis=1) for part in paths]), "stray": ""}


def _convention(
    callee: Callee, form: Form, starts: NDArray[Any], data: Sequence[Any] | None
) -> _Convention:
    space, call = callee.recall(_Setup).space, _call(callee)
    convention, changed, mutable = None, False, False
    for index, x in enumerate(form(starts)):
        for _ in range(_TRIAL_STEPS):
            value = call(x) if data is None else call(x, data[index])
            in_place = value is None or (np.ndim(x) > 0 and isinstance(value, bool | np.bool_))
            in_place &= isinstance(x, np.ndarray | list)
            convention = convention or _Convention(form, space.part_of(value), in_place)
            if not convention.in_place:
                x = value if convention.part is None else value[convention.part]
            mutable |= isinstance(x, np.ndarray | list)
            changed |= bool(np.any(space.one(x) != starts[index]))
    assert convention is not None
    if convention.in_place and not changed:
        space.one(None)
    return replace(convention, mutable=mutable)


def _unwrapped(call: Callable[[Any], Any], convention: _Convention) -> Callable[[Any], Any]:
    def in_place(x: Any) -> Any:
        call(x)
        return x

    part = convention.part
    return in_place if convention.in_place else call if part is None else lambda x: call(x)[part]


def _call(callee: Callee) -> Callable[..., Any]:
    """A function of the state and, for Bayesian code, the data."""
    densities = callee.recall(_Setup).densities.roles
    if callee.recall(_Setup).bayes:
        return callee.caller("x", "data", **densities)
    if {"x", "data"} <= callee.roles:  # step(x, y) takes the two coordinates.
        both = callee.caller("x", "data", **densities)
        return lambda state: both(*state)
    role = "x" if "x" in callee.roles else "data"
    return _direct(callee, role, densities) or callee.caller(role, **densities)


def _direct(callee: Callee, role: str, densities: dict[str, Any]) -> Callable[[Any], Any] | None:
    """A call with no Python frame of ours, which would cost half as much as a plain kernel."""
    function, keywords = callee.function, callee.binding.keywords
    if not inspect.isfunction(function) or "seed" in callee.roles or role not in keywords.values():
        return None
    values = {"rng": callee.rng, **callee.params, **densities}
    named = {key: values[given] for key, given in keywords.items() if given != role}
    code, before = function.__code__, list[Any]()
    for name in code.co_varnames[: code.co_argcount]:
        if keywords.get(name) == role and not callee.binding.positional:
            return functools.partial(function, *before, **named)
        if name not in named:
            return None
        before.append(named.pop(name))
    return None
