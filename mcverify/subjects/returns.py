"""Turn what a subject returned into numbers, or say why it is none."""

from collections.abc import Iterator
from itertools import islice
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import SubjectError
from ..words import clip

# An endless generator where a finite one was expected must not fill the memory.
MAX_YIELDED = 2**24


def as_numbers(value: Any) -> NDArray[Any]:
    """A numeric copy of `value` in its own precision; a subject may reuse its buffer."""
    if isinstance(value, Iterator):
        value = list(islice(value, MAX_YIELDED))
    if np.ma.is_masked(value):
        raise SubjectError("The subject returned an array with masked values.")
    try:
        array = np.array(value)
    except ValueError:
        raise SubjectError(
            f"The subject returned parts of unequal shape: {clip(repr(value))}."
        ) from None
    if array.dtype.kind in "biuf":
        return array.astype(float) if array.dtype.itemsize > 8 else array
    for item in array.flat:
        if not isinstance(item, Number) or isinstance(item, complex | np.complexfloating):
            raise SubjectError(_not_a_number(item, alone=array.ndim == 0))
    try:
        return array.astype(float)
    except OverflowError:
        raise SubjectError("The subject returned an integer too large for a float.") from None


def _not_a_number(item: Any, *, alone: bool) -> str:
    if item is None:
        if alone:
            return "The subject returned None. Does it print or plot its result, with no return?"
        return "The subject returned None in place of a number. Does a branch lack a return?"
    item = item.item() if isinstance(item, np.generic) else item
    what = {str: "text", bytes: "bytes", complex: "a complex number"}.get(type(item))
    what = what or f"a {type(item).__name__}"
    return f"The subject returned {what} where a real number is needed: {clip(repr(item), 60)}."
