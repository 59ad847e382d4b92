"""Every way of writing a generator, as one thing: a function from a count to the next values.

This runs next to the subject.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, repeat, starmap
from itertools import count as count_from
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.callee import Callee
from ...subjects.returns import as_numbers
from ...subjects.seeding import nth_seed
from ...words import clip

Values = NDArray[Any]
Take = Callable[[int], Values]

# Values are turned into arrays this many at a time; a list of millions would waste memory.
_CHUNK = 2**16
# The methods by which an object of the user's own class gives its next value, likeliest first.
_METHODS = ("random", "rand", "uniform", "next_float", "next_double", "next", "next_int")
SEEDING = frozenset({"seed", "state"})
_REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Stream:
    """``take(count)`` gives the next values, and fewer only if the stream has ended.

    The exception is a subject that takes a count, which is `batched`: `take` is one call of it,
    and whether that goes on from the last call or begins again is for the caller to find out.
    `seed_once` says that only the first call was given the seed, and `seeded` that the seed chose
    the whole stream. `call_size` is given for a subject that returns a fixed number of values.
    `note` explains a reading that is not obvious.
    """

    take: Take
    batched: bool = False
    seed_once: bool = False
    seeded: bool = False
    call_size: int = 0
    note: str = ""


def open_stream(callee: Callee, seed: int, **fixed: int) -> Stream:
    """The subject's stream from `seed`. `fixed` are the values of its other roles."""
    if not callable(callee.function):
        return Stream(_from_object(callee.function))
    starts = given_roles(callee)
    kept = {role: _default(callee, role) for role in SEEDING & callee.roles - {*starts}}
    seeded = "seed" in starts
    if "n" in callee.roles:
        batch = callee.caller("n", **dict.fromkeys(starts, seed), **kept, **fixed)
        return Stream(lambda count: _batch(batch(count), count), batched=True, seeded=seeded)

    call = callee.caller(*starts, **kept, **fixed)
    start: Callable[[Any], Any] = call if len(starts) == 1 else lambda x: call(*[x] * len(starts))
    first = start(seed)
    if _is_stream(first):
        return Stream(_from_object(first), seeded=seeded)
    if _is_sequence(_main_part(first)):
        pieces = chain([first], (start(nth_seed(seed, index)) for index in count_from()))
        note = "The subject returns a fixed number of values, so calls with new seeds were joined."
        size = len(as_values(_main_part(first)))
        return Stream(
            _from_items(pieces), seeded=seeded, call_size=size, note=note if starts else ""
        )
    if any(_default(callee, role) is not None for role in starts):
        return _of_one_number(start, seed, first, of_state=not seeded)
    # An optional seed restarts the subject's own state, so it is given only once.
    again = callee.caller(**dict.fromkeys(starts), **kept, **fixed)
    return Stream(_from_items(chain([first], starmap(again, repeat(())))), seed_once=True)


def given_roles(callee: Callee) -> list[str]:
    """Which of ``seed`` and ``state`` are given a seed. The others keep their defaults."""
    defaults = {role: _default(callee, role) for role in sorted(SEEDING & callee.roles)}
    if "seed" in defaults and defaults.get("state", _REQUIRED) is not _REQUIRED:
        del defaults["state"]
    # A default such as `state=[1]` or `x0=0.3` is not the kind of thing that a seed could replace.
    return [r for r, v in defaults.items() if not isinstance(v, list | dict | tuple | float | str)]


def _default(callee: Callee, role: str) -> Any:
    name = next((key for key, r in callee.binding.keywords.items() if r == role), "")
    parameter = inspect.signature(callee.function).parameters.get(name) if name else None
    return _REQUIRED if parameter is None else parameter.default


def _of_one_number(step: Callable[[Any], Any], seed: int, first: Any, *, of_state: bool) -> Stream:
    """A function of one number: a step from state to state, or a hash of a counter."""
    if isinstance(first, tuple) and len(first) == 2:
        at = 0 if isinstance(first[0], Integral) and not isinstance(first[1], Integral) else 1
        note = f"Element {at} of each result was passed back as the state."
        return Stream(_from_items(_iterated(step, first, at)), note=note)
    whole = isinstance(first, Real) and first % 1 == 0 and (isinstance(first, Integral) or first)
    if whole or of_state:
        # A map of the unit interval, such as 4 x (1 - x), needs a fraction to start from.
        if not whole or (first <= 0 and _maps_fractions(step, seed / 2**31)):
            first = step(seed / 2**31)
        note = "Each result was passed back as the next state."
        return Stream(_from_items(_iterated(step, first, None)), note=note)
    note = "The subject gives one value for each seed, so it was called with consecutive seeds."
    return Stream(_from_items(chain([first], map(step, count_from(seed + 1)))), note=note)


def _maps_fractions(step: Callable[[Any], Any], x: float) -> bool:
    try:
        return bool(0 < step(x) < 1)
    except TypeError:  # Shifts and masks refuse a float.
        return False


def _iterated(step: Callable[[Any], Any], result: Any, state_at: int | None) -> Iterator[Any]:
    while True:
        yield result if state_at is None else result[1 - state_at]
        result = step(result if state_at is None else result[state_at])


def _is_stream(value: Any) -> bool:
    if isinstance(value, Iterator | np.random.BitGenerator) or callable(value):
        return True
    return any(callable(getattr(value, name, None)) for name in _METHODS)


def _from_object(source: Any) -> Take:
    if isinstance(source, np.random.BitGenerator):
        return source.random_raw
    if isinstance(source, np.random.Generator | np.random.RandomState):
        return source.random
    if isinstance(source, Iterator):
        return _from_items(source)
    methods = (getattr(source, name, None) for name in _METHODS)
    method = source if callable(source) else next(filter(callable, methods), None)
    if method is None:
        raise SubjectError(f"The subject is neither a function nor a stream: {clip(repr(source))}.")
    return _from_items(starmap(method, repeat(())))


def _from_items(items: Iterator[Any]) -> Take:
    """From an iterator whose items are single values, tuples, or blocks of values."""
    spare: list[Values] = []
    per_item = 0.0

    def take(count: int) -> Values:
        nonlocal per_item
        have = sum(map(len, spare))
        while have < count:
            wanted = max(1, int(min(count - have, _CHUNK) / per_item)) if per_item else 1
            chunk = list(islice(items, wanted))
            values = _flatten(chunk)
            if not len(values):
                break
            spare.append(values)
            have, per_item = have + len(values), len(values) / len(chunk)
        values = join(spare)
        spare[:] = [values[count:].copy()]
        return values[:count]

    return take


def _flatten(chunk: list[Any]) -> Values:
    if chunk and _is_sequence(_main_part(chunk[0])):
        return join([as_values(_main_part(item)) for item in chunk])
    if chunk and isinstance(chunk[0], tuple):
        # Beside a state or a counter, the uniform is the one that is not whole.
        at = next((i for i, x in enumerate(chunk[0]) if isinstance(x, float | np.floating)), 0)
        chunk = [item[at] for item in chunk]
    return as_values(chunk[0] if chunk and chunk[0] is None else chunk)


def _batch(result: Any, count: int) -> Values:
    if _is_stream(result):
        return _from_object(result)(count)
    result = _main_part(result)
    values = as_values(result)
    if not _is_sequence(result) and not isinstance(result, tuple):
        raise SubjectError(
            f"Asked for {count:,} values, the subject returned one: {clip(repr(result))}. "
            "Does it return only its last value?"
        )
    return values


def _is_sequence(value: Any) -> bool:
    if isinstance(value, tuple):
        return len(value) > 3  # A few numbers are a value and its state, or the like.
    return isinstance(value, list | range | bytes | bytearray) or bool(getattr(value, "ndim", 0))


def _main_part(result: Any) -> Any:
    """The sequence in a tuple such as (values, last state); else `result` itself."""
    if isinstance(result, tuple) and len(result) <= 3:
        return next(filter(_is_sequence, result), result)
    return result


def as_values(result: Any) -> Values:
    """A flat array in which integers of any size are exact."""
    if isinstance(result, bytes | bytearray):
        return np.frombuffer(bytes(result), np.uint8)
    if isinstance(result, np.ndarray) and result.dtype.kind == "O":
        result = result.ravel().tolist()
    if isinstance(result, list | tuple) and result and isinstance(result[0], Integral):
        types = set(map(type, result))
        if all(issubclass(kind, Integral) for kind in types):
            whole = result if types == {int} else list(map(int, result))
            for dtype in (np.int64, np.uint64):
                try:
                    return np.array(whole, dtype)
                except OverflowError:
                    continue
            return np.array(whole, object)
    return as_numbers(result).ravel()


def join(parts: list[Values]) -> Values:
    """One array. NumPy alone would make floats of a mix of signed and unsigned integers."""
    parts = [part for part in parts if len(part)]
    if len(parts) <= 1:
        return parts[0] if parts else np.empty(0)
    if len({part.dtype for part in parts}) > 1 and all(p.dtype.kind in "iu" for p in parts):
        signed = any(part.dtype.kind == "i" and part.min() < 0 for part in parts)
        parts = [part.astype(np.int64 if signed else np.uint64) for part in parts]
    return np.concatenate(parts)
