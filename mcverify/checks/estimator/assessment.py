"""What a check of an estimator returns: an outcome, with what it adds to the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from ...assumptions import Assumption
from ...engine.look import Look
from ...engine.outcome import Outcome


class Assumes(Enum):
    ONLY_THE_CLAIMS = auto()  # So neither a rare event nor a slow start can mislead the check.


class Comparison(NamedTuple):
    """The arguments of `Findings.compare`."""

    quantity: str
    theory: float
    measured: float
    error: float | None = None


@dataclass(frozen=True)
class Assessment(Outcome):
    """`figures` go into the result's details, for readers. Code reads only the other fields.

    `bias_limit` is the largest bias that a pass of `bias` leaves possible, and `coverage` the
    share of the intervals that held the truth.
    """

    compared: Comparison | None = None
    ruled_out: str = ""
    note: str = ""
    warning: str = ""
    figures: Mapping[str, object] = field(default_factory=dict)
    bias_limit: float | None = None
    coverage: float | None = None

    @classmethod
    def too_few_draws(cls, message: str, **fields: Any) -> Self:
        """Inconclusive, in a way that more draws could settle."""
        return cls.undecided(message, needs_draws=True, listed_as="evidence", **fields)

    def excused_by(self, doubt: Assumption | None, alpha: float) -> Self:
        """If this would fail and there is a `doubt`, it is inconclusive and asks for more draws."""
        if doubt is None or self.pvalue > alpha:
            return self
        return replace(self, unless=doubt, needs_draws=True)

    @classmethod
    def unlisted(cls, **fields: Any) -> Self:
        """No test was made, but there is something to report."""
        return cls(1.0, quiet=True, **fields)


def assessment(look: Look, name: str) -> Assessment:
    """That of the check `name`. It is empty if the check was not made, or gave a plain outcome."""
    outcome = look.outcomes.get(name)
    return outcome if isinstance(outcome, Assessment) else Assessment.unlisted()
