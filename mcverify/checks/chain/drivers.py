"""The calls that are made of a function that returns chains. These run next to the subject."""

import copy
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypedDict

from numpy.typing import NDArray

from ...subjects.callee import Callee
from ..mcmc.drivers import Densities
from ..mcmc.states import Form, Shape, StateSpace
from .layout import chains_in


@dataclass
class _Setup:
    """`forms` are the ways to hand over a start that are still in question."""

    space: StateSpace
    densities: Densities
    forms: list[Form]


class Run(TypedDict):
    """`lazy` says that the subject yields its states, and so gives as many as are taken."""

    chains: NDArray[Any]
    stray: str
    lazy: bool


def prepare(
    callee: Callee, shape: Shape, labels: Sequence[Hashable] | None, densities: Densities
) -> None:
    """Set up for `one_run`."""
    space = StateSpace(shape, labels)
    callee.keep(_Setup(space, densities, space.forms()))


def one_run(callee: Callee, n: int, start: NDArray[Any]) -> Run:
    """The chains of one call. `start` holds one state, whose form the first call settles."""
    setup, errors = callee.recall(_Setup), []
    for form in setup.forms[: None if "x0" in callee.roles else 1]:
        try:
            reply = _run(callee, n, form, start)
        except Exception as error:
            errors.append(error)
        else:
            setup.forms = [form]
            return reply
    raise errors[0]


def _run(callee: Callee, n: int, form: Form, start: NDArray[Any]) -> Run:
    setup = callee.recall(_Setup)
    space, value = setup.space, callee.function
    if callable(value):
        value = callee(n=n, x0=form(start)[0], **setup.densities.roles)
    lazy = isinstance(value, Iterator)
    if lazy:  # A generator may yield one array again and again, changed in place.
        value = list(map(copy.copy, islice(value, n)))
        part = space.part_of(value[0]) if value else None
        value = value if part is None else [item[part] for item in value]
    return {"chains": chains_in(value, space).copy(), "stray": space.stray, "lazy": lazy}
