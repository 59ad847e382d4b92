"""What a test returns, and how the outcomes of several tests make one."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, Self, TypeVar

from ..assumptions import Assumption
from ..result import Basis, Verdict


@dataclass(frozen=True)
class Outcome:
    """A test's result, before it is compared with its share of alpha.

    Code reads `tags` and the other fields, and never the words of `message` or `cause`.

    Attributes
    ----------
    pvalue
        Valid under the check's null hypothesis: P(pvalue <= t) <= t. A certain finding has 0.
    message
        What is wrong, if the check fails. A function is called only when the words are needed.
    cause
        The usual reason for such a failure.
    regions, view, lag
        For the plots: the intervals at fault, in which view of vector draws, and at which lag.
    tags
        What was found, as members of an `Enum` that the check's file defines.
    passed, basis
        These replace the ones that the check's table declares.
    details
        Figures for `Check.details`.
    verdict
        For a finding without a p-value. See `decided` and `undecided`.
    warns
        The finding is true but harmless here, so it gives a warning and no failure.
    unless
        An assumption without which this finding would be no fault. It is then inconclusive.
    needs_draws
        More draws could settle this inconclusive outcome, so the run may go into overtime.
    quiet
        A pass is not listed, because this test can show a fault but not its absence.
    listed_as
        The name under which an undecided outcome is listed, if that is not its check's.
    """

    pvalue: float
    message: str | Callable[[], str] = ""
    cause: str = ""
    regions: tuple[tuple[float, float], ...] = ()
    view: str = ""
    lag: int = 1
    tags: frozenset[Enum] = frozenset()
    passed: str = ""
    basis: Basis | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    verdict: Verdict | None = None
    warns: bool = False
    unless: Assumption | None = None
    needs_draws: bool = False
    quiet: bool = False
    listed_as: str = ""

    @classmethod
    def decided(cls, right: bool, message: str, **fields: Any) -> Self:
        """A pass or a failure that needs no statistic."""
        verdict = Verdict.PASS if right else Verdict.FAIL
        return cls(float(right), message, passed=message, verdict=verdict, **fields)

    @classmethod
    def undecided(cls, message: str, **fields: Any) -> Self:
        """No evidence either way."""
        return cls(1.0, message, verdict=Verdict.INCONCLUSIVE, **fields)

    @property
    def text(self) -> str:
        return self.message if isinstance(self.message, str) else self.message()

    def about(self, view: str) -> Self:
        """The same, said of one view of vector draws."""
        if not view:
            return self
        return replace(self, message=lambda: in_view(view, self.text), view=view)


NO_FINDING = Outcome(1.0)
AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def in_view(view: str, sentence: str) -> str:
    """``For x[2], the mean is ...``."""
    return f"For {view}, {sentence[:1].lower()}{sentence[1:]}" if view else sentence


def smallest(outcomes: Iterable[AnyOutcome]) -> AnyOutcome:
    """The first outcome with the smallest p-value. A NaN counts as smallest, so it cannot hide."""
    return min(outcomes, key=lambda o: -1 if math.isnan(o.pvalue) else o.pvalue)


def bonferroni(outcomes: Iterable[Outcome]) -> Outcome:
    """The outcome with the smallest p-value, which is multiplied by the number of tests."""
    tried = list(outcomes)
    if not tried:
        return NO_FINDING
    best = smallest(tried)
    adjusted = best.pvalue * len(tried)
    return replace(best, pvalue=1.0 if adjusted > 1 else adjusted)


def bonferroni_in_order(outcomes: Sequence[Outcome], alpha: float) -> Outcome:
    """`bonferroni`, in the words of the first outcome that is significant at `alpha`.

    List the tests with the one that is easiest to understand first.
    """
    best = bonferroni(outcomes)
    significant = (outcome for outcome in outcomes if outcome.pvalue * len(outcomes) <= alpha)
    return replace(next(significant, best), pvalue=best.pvalue)
