"""A chain of single numbers that stops dead where the target goes on.

Null: the chain keeps the target.

Statistic: at each end, the number k of moves that land just short of the chain's extreme value,
where most stretches of the chain go and the target is at least half as dense just beyond.

Validity: a binomial tail, 0.8^k. It assumes that moves land independently, and that the place just
beyond is entered at least half as readily as the place just short.

Source: none; it is a binomial tail.
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import Floats
from ....words import number, percent
from ..evidence import Chains
from ..mixing import GROUPS, VISITED, moved

# The stretch at an end holds this many moves, and each quarter of it about this many exact draws.
_NEAR_THE_END, _FEWEST_EXACT = 1000, 25
# Half as dense, and entered half as readily: the odds on landing short are at most 4 to 1.
_FALLS_SHORT = 0.8
# Tolerance: the last quarter of the stretch holds at least half of its even share of the moves.
_LEAST_SHARE = 1 / 8


def test(chains: Chains, look: Look) -> Outcome | None:
    if chains.exact is None or chains.law.shape or chains.law.discrete:
        return None
    landings = chains.kept[:, 1:][moved(chains.kept)].astype(float)
    return bonferroni(_upper_end(sign * landings, sign * chains.exact, sign) for sign in (1, -1))


def _upper_end(landings: Floats, exact: Floats, sign: int) -> Outcome:
    count = min(_NEAR_THE_END, len(landings) // 4)
    if count < GROUPS:
        return NO_FINDING
    end = landings.max()
    below = np.sort(exact[exact <= end])[-4 * _FEWEST_EXACT :]
    if len(below) < 4 * _FEWEST_EXACT:
        return NO_FINDING
    width = (end - min(np.partition(landings, -count)[-count], below[0])) / 4
    if not end - width < end < end + width / 2:
        return NO_FINDING
    near = landings > end - width
    inside, *halves = np.histogram(exact, end + width * np.array([-1, 0, 0.5, 1]))[0]
    # Mass that lies in a sliver, as at a pole, is no sign that moves should have ended there.
    beyond = 2 * min(halves)
    visits = np.mean([group.any() for group in np.array_split(near, GROUPS)])
    # A true tail thins out toward its end; a truncated chain stays dense right up to it.
    if (
        visits < VISITED
        or near.sum() < _LEAST_SHARE * count
        or 2 * beyond < max(inside, _FEWEST_EXACT)
    ):
        return NO_FINDING
    text = (
        f"The chain never goes {'above' if sign > 0 else 'below'} "
        f"{number(sign * end, 100 * width)}, although {near.sum():,} moves end just short of it, "
        f"and {percent(np.mean(exact > end))} of the target lies beyond."
    )
    cause = "The chain is truncated. Is a bound wrong, or does the proposal not cover the target?"
    return Outcome(_FALLS_SHORT ** float(near.sum()), text, cause)
