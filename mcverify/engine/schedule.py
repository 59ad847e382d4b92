"""When to look at the evidence, how much of alpha each look spends, and when to draw more."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

# The first nine looks, which cover every default run, each spend a tenth of alpha.
_EVEN_LOOKS, _EVEN_SHARE = 9, 0.1
# About what one check gets at one look under the default alpha. Overtime is planned for this
# level whatever alpha is, so that the draws of a seed do not depend on alpha.
_TYPICAL_LEVEL = 1e-8


@dataclass(frozen=True)
class Stage:
    """Draw until there are `total` draws. A look then spends the part `share` of alpha.

    Without `look`, the evidence is tested at this stage only if the run ends here.
    """

    total: int
    share: float
    look: bool = True


@dataclass(frozen=True)
class Schedule:
    """The planned `stages`, and the draws that a pass needs.

    A run on the default budget may go on into the `overtime` stages; see `is_in_doubt`. Each of
    those should about double the evidence. `unit` is what messages call a draw.
    """

    stages: Sequence[Stage]
    minimum: int
    overtime: Sequence[Stage] = ()
    unit: str = "draw"

    @classmethod
    def sequential(
        cls, totals: Sequence[int], minimum: int, overtime: Sequence[int] = (), unit: str = "draw"
    ) -> Self:
        """A look at each of `totals`, with alpha spent by `spending`."""
        stages = [Stage(total, spending(i)) for i, total in enumerate([*totals, *overtime])]
        return cls(stages[: len(totals)], minimum, stages[len(totals) :], unit)

    @classmethod
    def single(cls, total: int, minimum: int, unit: str = "draw") -> Self:
        """One look with all of alpha, for evidence that cannot grow."""
        return cls([Stage(total, 1.0)], minimum, unit=unit)


def spending(index: int) -> float:
    """The part of alpha spent on look number `index`. The endless series sums to 1.

    It does not depend on how many looks follow, so a run that was cut short replays exactly.
    """
    if index < _EVEN_LOOKS:
        return _EVEN_SHARE
    later = index - _EVEN_LOOKS + 1
    return (1 - _EVEN_LOOKS * _EVEN_SHARE) / (later * (later + 1))


def totals_up_to(budget: int, early: Sequence[int]) -> list[int]:
    """The `early` totals, then doublings, ending at `budget`."""
    totals = list(early)
    while totals[-1] < budget:
        totals.append(2 * totals[-1])
    return [total for total in totals if total < budget] + [budget]


def is_in_doubt(pvalue: float, doublings: int = 1) -> bool:
    """Whether so many `doublings` of the draws could turn this p-value into a failure.

    Under a real fault -log(p) grows in proportion to the draws, so k doublings multiply it by
    2^k. One more is added to that factor for chance. The thresholds are then 0.002, 0.025 and
    0.13 for one, two and three doublings. Looking again is valid, as each look has its own share.
    """
    return pvalue <= _TYPICAL_LEVEL ** (1 / (2**doublings + 1))
