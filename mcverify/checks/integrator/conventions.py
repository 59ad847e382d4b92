"""Find out by trial how a routine wants its domain, and in which dimensions it works."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...errors import InputError, SubjectError
from ...subjects.base import Code
from .battery import RECIPES, make_integrand
from .drivers import ELEMENTWISE, Calling, Layout, Watched, try_once

DIMS = (1, 2, 3, 5)
# Small first: a grid that takes its count for each axis raises it to the power of the dimension.
_COUNTS = (16, 3600)
_ON_OFFER: dict[str, tuple[Layout, tuple[Layout, ...]]] = {
    "a": ("interval", ("vectors", "cube")),
    "bounds": ("pair", ("pairs", "rows", "ends")),
    "": ("unit", ("unit box",)),
}
_DOMAINS: dict[str, Literal["cube", "unit"]] = {"cube": "cube", "unit": "unit", "unit box": "unit"}


@dataclass(frozen=True)
class Convention:
    """`box_error` is that of a routine for boxes, in a dimension in which it does not work."""

    layout: Layout
    dims: tuple[int, ...] = (1,)
    per_axis: bool = False
    box_error: str = ""

    @property
    def domain(self) -> Literal["box", "cube", "unit"]:
        return _DOMAINS.get(self.layout, "box")


@dataclass(frozen=True)
class _Caller:
    """Makes trial calls, all with one kind of integrand."""

    subject: Code
    columns: int
    counts: Sequence[int]

    def __call__(self, convention: Convention, dim: int, times: int = 1) -> Watched:
        integrand = make_integrand(np.random.default_rng(0), RECIPES[1], dim, convention.domain)
        calling = Calling(integrand, convention.layout, convention.per_axis)
        replies = []
        for n in self.counts:
            reply = self.subject.run(try_once, calling=calling, n=times * n, columns=self.columns)
            if not reply["error"]:
                return reply
            replies.append(reply)
        return replies[0]


def find_convention(subject: Code, dim: int | None, columns: int, min_n: int | None) -> Convention:
    """The first way of calling that gives an estimate, and if possible stays inside the domain."""
    roles = subject.roles
    if ("a" in roles) != ("b" in roles):
        raise InputError(
            f"{subject.call} takes one limit of integration and not the other. Spell the call "
            "out with --call, or with a lambda (f, a, b, n) in Python."
        )
    call = _Caller(subject, columns, _COUNTS if min_n is None else (min_n,))
    line, boxes = _ON_OFFER[next((role for role in ("a", "bounds") if role in roles), "")]
    if "dim" not in roles:
        boxes = tuple(layout for layout in boxes if layout != "cube")
    on_line = call(Convention(line), 1)
    simple = not on_line["error"] and "dim" not in roles
    if simple and (dim == 1 or (dim is None and line == "unit")):
        return Convention(line)

    # A routine for intervals can accept vectors by broadcasting, and return nonsense.
    unlikely = simple and line == "interval" and dim is None and not on_line["as_points"]
    tried, errors = [], []
    for trial_dim in (2, 3) if dim in (None, 1) else (dim,):
        replies = {layout: call(Convention(layout), trial_dim) for layout in boxes}
        errors += [reply["error"] for reply in replies.values() if reply["error"]]
        tried = [
            (layout, reply)
            for layout, reply in replies.items()
            if not reply["error"] and (reply["as_points"] or not unlikely)
            if reply["evaluations"] or not simple
        ]
        if tried:
            layout, reply = max(tried, key=lambda item: item[1]["inside"])
            return _complete(call, Convention(layout), trial_dim, reply["evaluations"], dim)
    if not on_line["error"] and dim in (None, 1):
        # A routine for intervals has no use for `dim`, and cannot take its limits in a list.
        listed = Convention("lists" if line == "interval" else "pairs")
        if dim is None and errors and ("dim" in roles or not call(listed, 1)["error"]):
            return Convention(line, box_error=f"In 2 dimensions: {errors[0][0]}")
        return Convention(line)
    raise SubjectError(*(errors[0] if dim not in (None, 1) or line == "pair" else on_line["error"]))


def _complete(
    call: _Caller, convention: Convention, trial_dim: int, evaluations: int, dim: int | None
) -> Convention:
    assert convention.layout not in ELEMENTWISE
    # Twice the count gives twice the evaluations, or 2^d times as many.
    doubled = call(convention, trial_dim, times=2)["evaluations"]
    convention = replace(convention, per_axis=doubled > 3 * evaluations > 0)
    if dim is not None:
        return replace(convention, dims=(dim,))
    errors = {d: error for d in DIMS if d != trial_dim and (error := call(convention, d)["error"])}
    dims = tuple(d for d in DIMS if d not in errors)
    # One that works in a single dimension is written for it, and a box need not be an interval.
    failing = [f"In {d} dimensions: {error[0]}" for d, error in errors.items() if d > 1]
    return replace(convention, dims=dims, box_error=failing[0] if failing and dims[1:] else "")
