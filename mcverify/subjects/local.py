"""Subjects handed over as Python objects, which run in the caller's process."""

import hashlib
import random
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

import numpy as np

from ..errors import InputError
from ..options import Options
from ..words import clip
from .alarm import Alarm, alarm_after
from .base import Code, Data, Subject
from .callee import Callee, Driver, users_traceback
from .contract import Contract
from .seeding import Entropy, Position, global_state_kept
from .signatures import source_of

_STREAMS = (
    Iterator, random.Random, np.random.Generator, np.random.BitGenerator, np.random.RandomState,
)  # fmt: skip


class Local(Code):
    """Code in this process. The global generators are seeded for each run and then put back."""

    def __init__(
        self, function: Any, contract: Contract, params: Mapping[str, Any], options: Options
    ) -> None:
        super().__init__(name_of(function), params, options)
        self._callee = Callee(function, self.label, contract, params)
        self.roles, self.call = self._callee.roles, self._callee.binding.text
        self._entropy = Entropy(options.seed)
        self.hash = _source_hash(function)

    def _drive(self, driver: Driver, position: Position, args: Mapping[str, Any]) -> Any:
        try:
            with global_state_kept(), alarm_after(self.seconds_left):
                self._entropy.install()
                return self._callee.drive(driver, position, args)
        except Alarm as alarm:
            where = users_traceback(alarm).rstrip().rpartition("\n")[0]
            raise self.timed_out(where) from None


def wrap(subject: Any, contract: Contract, params: Mapping[str, Any], options: Options) -> Subject:
    """The subject that a Python object stands for."""
    if callable(subject) or isinstance(subject, _STREAMS):
        return Local(subject, contract, params, options)
    if hasattr(subject, "rvs"):
        return Local(subject.rvs, contract, params, options)
    if hasattr(subject, "__array__") or isinstance(subject, list | tuple | range):
        return as_data(subject)
    hint = " A file is named only on the command line or in a suite: import or load it here."
    raise InputError(
        f"A subject is a function or an array of draws; got {clip(repr(subject))}."
        + (hint if isinstance(subject, str | PathLike) else "")
    )


def as_data(values: Any) -> Data:
    """Draws that are already in memory."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("The draws do not form an array: their rows differ in length.") from None
    if np.ma.is_masked(values):
        raise InputError("Some draws are masked. Pass draws.compressed() to leave those out.")
    if array.ndim == 0:
        raise InputError(f"A subject is a function or an array of draws; got {clip(repr(values))}.")
    if array.dtype.kind in "mM":
        raise InputError("The draws are dates or durations. Give them as numbers, such as seconds.")
    if array.dtype.kind == "V":
        raise InputError("The draws are records. Give one field, or the fields as columns.")
    data = Data("the given draws", array)
    if array.dtype.kind != "O":
        data.hash = hashlib.sha256(np.ascontiguousarray(array).data).hexdigest()
    return data


def name_of(function: Any) -> str:
    """What to call a function or object in messages."""
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__))


def _source_hash(function: Any) -> str:
    source = source_of(function)
    return source and hashlib.sha256(source.encode()).hexdigest()
