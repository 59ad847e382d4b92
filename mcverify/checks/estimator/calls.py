"""An estimator under test, what it has returned, and the pilot calls that decide its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...errors import NoEvidenceError, SubjectError, TooSlowError
from ...options import Options
from ...stats.counts import Floats
from ...subjects.base import Code
from . import drivers
from .claims import Claims
from .ladder import STEP, Ladder, Rung
from .plan import MIN_CALLS, Plan, fit_plan, may_grow_fast, plan_without_count
from .rounding import rounding_errors
from .series import Series, are_copies
from .work import count_work

# Every size is even and a perfect square. The later series are for subjects that refuse the first.
_FIRST_SIZES = (16, 100, 36)
# Two odd squares are tried too, with roots from these ranges: one small, and one 6 to 60 times it.
_ODD_ROOTS = (range(5, 8, 2), range(17, 40, 2))
_PILOT_RUNGS, _MAX_PILOT_RUNGS = 3, 6
_PILOT_CALLS = 12
# An error that comes only of a small n, such as a ratio without a hit, has a chance of about q^n.
# If that is below 0.2 at n / 16, it is below 0.2^16 = 7e-12 at n, so an error there is a real one.
_COMMON = 0.2


@dataclass
class Estimator:
    """How it is called, what is claimed of it, and the `rows` that it has returned at each n.

    `errors` holds the sizes at which a call raised or gave no finite number. `about` is a sentence
    that follows their messages. `pvalue` is the smallest of the latest look. `ignores_n` says
    that the same random numbers gave the same results at two of the largest sizes.
    """

    calling: drivers.Calling
    claims: Claims
    about: str = ""
    plan: Plan = field(default_factory=lambda: Plan(1, sized=False))
    rows: dict[int, Floats] = field(default_factory=dict)
    errors: dict[int, SubjectError] = field(default_factory=dict)
    seconds: dict[int, float] = field(default_factory=dict)
    returns_more: bool = False
    ignores_n: bool = False
    dtype: str = ""
    draws: int = 0
    pvalue: float = 1.0

    def add(self, replies: Mapping[int, drivers.Replicates]) -> None:
        """Keep `replies`, and raise any error that a small n does not explain."""
        for n, reply in replies.items():
            rows = reply["rows"]
            self.rows[n] = np.concatenate([self.rows[n], rows]) if n in self.rows else rows
            self.seconds[n] = self.seconds.get(n, 0.0) + reply["seconds"]
            self.returns_more |= reply["more"]
            self.dtype = self.dtype or reply["dtype"]
            self.draws += n * len(rows)
            if n not in self.errors and not np.isfinite(rows).all():
                message, traceback = reply["raised"] or (_not_finite(rows), "")
                at = f"With n = {n:,}: " if n > 1 else ""
                self.errors[n] = SubjectError(f"{at}{message} {self.about}".strip(), traceback)
        for index, n in enumerate(self.plan.sizes):
            if n in self.errors and (
                not self.plan.sized or (index >= 2 and self._error_rate(n // STEP**2) < _COMMON)
            ):
                raise self.errors[n]

    @property
    def usable_sizes(self) -> list[int]:
        return sorted(set(self.rows) - {*self.errors, *self.plan.odd})

    def ladder(self) -> Ladder:
        """The rungs above the last error. If there are none, that error is raised."""
        reached = [n for n in self.plan.sizes if n in self.rows]
        last_error = max((n for n in reached if n in self.errors), default=0)
        if last_error == reached[-1]:
            raise self.errors[last_error]
        rungs = tuple(Rung(n, self.rows[n]) for n in reached if n > last_error)
        rounding = rounding_errors(rungs, self.claims, self.dtype)
        if not self.plan.copies:  # The pilot may have gone beyond the passes, with few calls.
            rungs = tuple(rung for rung in rungs if rung.count > _PILOT_CALLS) or rungs[:1]
        odd = [n for n in self.plan.odd if n in self.rows and n not in self.errors]
        return Ladder(rungs, *rounding, tuple(Rung(n, self.rows[n]) for n in odd if n > rungs[0].n))

    def series(self, ladder: Ladder) -> Series | None:
        """One result at each size, if the calls are copies and not replicates."""
        if not (self.plan.copies or are_copies([rung.estimates for rung in ladder.rungs])):
            return None
        sizes = [n for n in self.usable_sizes if n >= ladder.rungs[0].n]
        rows = np.array([self.rows[n][0] for n in sizes])
        return Series(np.array(sizes, float), rows, ladder.rounding)

    def efficiency(self) -> float:
        """Q: the seconds that a sample takes, times the variance per sample. Less is better."""
        rung = self.ladder().upper[0]
        return self.seconds[rung.n] / rung.count * rung.sd * rung.sd

    def missing(self, scale: float) -> dict[int, int]:
        """The calls that are still to be made for the pass at `scale`."""
        wanted = self.plan.calls(scale).items()
        extra = {n: count - len(self.rows.get(n, ())) for n, count in wanted}
        return {n: count for n, count in extra.items() if count > 0}

    def _error_rate(self, n: int) -> float:
        return float(np.mean(~np.isfinite(self.rows[n]).all(axis=1)))


class Batch(NamedTuple):
    """New calls of one estimator, by their n."""

    estimator: Estimator
    replies: dict[int, drivers.Replicates]


def call(subject: Code, wanted: Sequence[tuple[Estimator, dict[int, int]]]) -> list[Batch]:
    """Make so many calls at each n of each estimator, in one run: a timeout gives none of them."""
    flat = [(each.calling, n, count) for each, calls in wanted for n, count in calls.items()]
    replies = iter(subject.run(drivers.replicate, wanted=flat, columns=wanted[0][0].claims.columns))
    return [Batch(each, {n: next(replies) for n in calls}) for each, calls in wanted]


def pilot(
    subject: Code, estimator: Estimator, min_n: int | None, options: Options, parts: int = 1
) -> None:
    """Learn which sizes work, whether calls differ, and what they cost; then set the plan.

    The estimator is one of `parts` that share the default budget, or else the given draws.
    """
    draws = options.draws
    if "n" not in subject.roles:
        if draws is not None and draws < parts * MIN_CALLS:
            raise too_few(draws, parts * MIN_CALLS)
        estimator.add(call(subject, [(estimator, {1: 2})])[0].replies)
        work = subject.run(count_work, calling=estimator.calling, n=1)
        estimator.plan = plan_without_count(work, parts)
        estimator.draws += 1
        return

    refusals = []
    for first in _FIRST_SIZES if min_n is None else (min_n,):
        estimator.plan, estimator.draws = Plan(first), 0
        estimator.rows, estimator.errors, estimator.seconds = {}, {}, {}
        if _find_sizes(subject, estimator, draws, parts):
            break
        pick = max if estimator.usable_sizes else min
        refusals.append(estimator.errors[pick(estimator.errors)])
    else:
        raise refusals[0]
    sizes = estimator.usable_sizes
    works = {n: subject.run(count_work, calling=estimator.calling, n=n) for n in sizes[-2:]}
    if may_grow_fast(works[sizes[-1]]):
        larger = STEP * sizes[-1]
        works[larger] = subject.run(count_work, calling=estimator.calling, n=larger)
    estimator.draws += sum(works)
    copies = are_copies([estimator.rows[n][:, 0] for n in sizes])
    largest = works[max(works)]
    odd: tuple[int, ...] = ()
    # A subject that refuses the usual sizes, or is given its own, may have no use for odd ones.
    if min_n is None and first == _FIRST_SIZES[0] and not copies:
        rng = options.generator("odd sizes")
        odd = tuple(int(rng.choice(roots)) ** 2 for roots in _ODD_ROOTS)
    estimator.plan = replace(
        fit_plan(first, works, parts, copies),
        odd=odd,
        unbiased=estimator.claims.unbiased,
        draws_random=None if largest["program"] else largest["random"],
    )


def _find_sizes(subject: Code, estimator: Estimator, draws: int | None, parts: int) -> bool:
    """Call the plan's sizes in turn, and say whether three of them work."""
    seconds = 0.0
    for index, n in enumerate(estimator.plan.sizes[:_MAX_PILOT_RUNGS]):
        # Counting the work takes up to three more calls, of n / 4, n and 4n.
        needed = estimator.draws + n * (_PILOT_CALLS + 2 + STEP)
        if draws is not None and draws < parts * needed:
            if estimator.errors and not estimator.usable_sizes:
                return False
            raise too_few(draws, parts * max(needed, estimator.plan.minimum))
        if STEP * seconds > subject.seconds_left:
            raise TooSlowError(
                f"The subject is slow: {_PILOT_CALLS} calls with n = {n:,} do not fit in the "
                f"timeout of {subject.timeout:g} s."
            )
        estimator.add(call(subject, [(estimator, {n: _PILOT_CALLS})])[0].replies)
        # The first calls may include compiling or importing, which will not come again.
        seconds = subject.last_run if index else 0.0
        if len(estimator.usable_sizes) >= _PILOT_RUNGS:
            return True
    return False


def too_few(draws: int, needed: int) -> NoEvidenceError:
    return NoEvidenceError(
        f"Too few draws: {draws:,} were allowed, and a pass needs about {needed:,}. "
        "They are counted over all calls."
    )


def _not_finite(rows: Floats) -> str:
    row, column = np.argwhere(~np.isfinite(rows))[0]
    if column:
        return (
            f"The subject returned {rows[row, column]} as its error bar. "
            "Is it the root of a negative number?"
        )
    return (
        f"The subject returned {rows[row, column]} as its estimate. "
        "Is there a division by zero, or the logarithm or root of a number out of range?"
    )
