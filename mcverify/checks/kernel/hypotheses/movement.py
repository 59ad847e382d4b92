"""A kernel that stays put, in one mode or on a lattice, or moves too little for a fault to show.

Null: none. Staying put keeps every target, and no number of steps tells "never" from "very seldom",
so this check passes or is inconclusive.

Statistic: the effective sample size of each statistic and of the slowest direction, from the mean
squared jump; and the chains that cross the boundary of each region.

Validity: it has no p-value, and only withholds a pass.

Source: Pasarica and Gelman (2010) on the mean squared jump; Fiedler (1973) for the regions.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....words import amount, counted, number, percent
from ...mcmc.mixing import slowest_direction, two_digits
from ...mcmc.statistics import DISTANCE, LOG_DENSITY
from ..evidence import Accumulator, ShortChains, Transitions
from ..source import MIN_STEPS, STEPS

# Tolerance: the effective sample size that the best linear statistic needs, as a sampler does, and
# that every statistic needs.
MIN_BEST, MIN_WORST = 500, 100
# Tolerance: a kernel that takes over `_SLOW` steps for an independent draw passes only on `_PLENTY`
# of those, which show a variance that is 10% off.
_SLOW, _PLENTY = 200, 20_000
# Tolerance: a region that holds this share of the chains must be entered or left once for each
# `_CHAINS_A_CROSSING` of them, up to `_CROSSINGS` times. Smaller regions need not be: the far
# tails of a Cauchy are as good as closed to a random walk.
SMALLEST_REGION = 0.01
_CHAINS_A_CROSSING, _CROSSINGS = 100, 10
# Tolerance: moves lie on a lattice if the square of this many have fewer than this many sizes.
_FEW_SIZES = 32
_KEPT = 2**14


class Displacements(Accumulator):
    """How often each coordinate has `changed`, and the starts and ends of the first chains."""

    def __init__(self, chains: ShortChains) -> None:
        self.changed = np.zeros(len(chains.names), np.int64)
        self.head = np.zeros((2, 0, len(chains.names)))

    def add(self, batch: Transitions) -> None:
        self.changed += batch.changed.sum(axis=0)
        room = _KEPT - self.head.shape[1]
        self.head = np.concatenate([self.head, [batch.start[:room], batch.end[:room]]], axis=1)


ACCUMULATOR = Displacements


def test(chains: ShortChains, look: Look) -> Outcome | None:
    if look.failed or STEPS * chains.count < MIN_STEPS:
        return None
    if reason := next(_reasons(chains, chains.counts(Displacements)), ""):
        return Outcome.undecided(reason, basis="asymptotic")
    message = f"A step moves {percent(chains.acceptance_rate)} of the states."
    return Outcome.decided(True, message, basis="asymptotic")


def _reasons(chains: ShortChains, moves: Displacements) -> Iterator[str]:
    """With data, a posterior may be far narrower than the prior, on which the cells are based."""
    yield from _frozen(chains, moves)
    if not chains.given_data:
        yield from _lattice(chains, moves)
        yield from _slow(chains)
        yield from _closed_regions(chains)
        yield from _conserved(chains, moves)
    elif max(chains.effective_sizes().values(), default=0) < MIN_BEST:
        yield (
            "The kernel's moves hardly change any statistic that involves the data, so too little "
            "is shown. Give loglikelihood, or allow more draws."
        )


def _frozen(chains: ShortChains, moves: Displacements) -> Iterator[str]:
    if not moves.changed.any():
        yield (
            f"The kernel never moved, from any of {chains.count:,} states. Staying put keeps "
            "every target, so nothing is shown. Is the new state returned, and can a proposal "
            "be accepted at all?"
        )
    varied = np.ptp(moves.head[0], axis=0) > 0
    for i in np.flatnonzero(varied & (moves.changed == 0)):
        yield (
            f"The kernel never moved {chains.names[i]}, from any of {chains.count:,} states, so "
            "a chain would stay at its first value. Is that coordinate ever updated?"
        )


def _lattice(chains: ShortChains, moves: Displacements) -> Iterator[str]:
    sizes = np.abs(moves.head[1] - moves.head[0])
    for i in np.flatnonzero(np.logical_not(chains.discrete)):
        name, column = chains.names[i], sizes[:, i]
        lengths = column[column > chains.roundings[i].max_error(moves.head[0, :, i])]
        distinct = len(np.unique(np.round(lengths / column.max(), 7)))
        if len(lengths) > _FEW_SIZES**2 and distinct < _FEW_SIZES:
            yield (
                f"The moves of {name} have only {counted(distinct, 'size')}, so a chain would "
                "stay on a lattice, and never fill a continuous target."
            )


def _slow(chains: ShortChains) -> Iterator[str]:
    sizes, steps = chains.effective_sizes(), STEPS * chains.count
    if not sizes:
        yield "The target has only one state, so there is nothing to move between."
    slowest = min(sizes, key=sizes.__getitem__)
    # The scores of a distance or a density change fast near the mode, however short the steps.
    linear = [value for name, value in sizes.items() if name not in (LOG_DENSITY, DISTANCE)]
    best = max(linear, default=0)
    if not sizes[slowest]:
        yield (
            f"The kernel moves, but a few steps leave {slowest} as it was, so a chain would "
            "not explore the target. Are its steps far too small, or do they conserve "
            "something?"
        )
    short = max(MIN_WORST / sizes[slowest], MIN_BEST / best)
    if best * _SLOW < steps:
        short = max(short, _PLENTY / best)
    if short > 1:
        yield (
            f"The kernel moves too little to judge: for {slowest}, {steps:,} steps are worth "
            f"{amount(sizes[slowest])} independent draws, and a step moves "
            f"{percent(chains.acceptance_rate)} of the states. No fault was seen. "
            f"Tune the step size, or allow about {two_digits(1.5 * short * steps)} draws."
        )


def _closed_regions(chains: ShortChains) -> Iterator[str]:
    for flow in chains.mixing.values():
        both = flow.table + flow.table.T
        for order in (np.arange(len(both)), _by_slowest_mode(both)):
            sums = both[np.ix_(order, order)].cumsum(axis=0).cumsum(axis=1)
            crossings, inside = sums[:, -1] - np.diag(sums), sums[:, -1] / 2
            smaller = np.minimum(inside, chains.count - inside)
            needed = np.minimum(smaller // _CHAINS_A_CROSSING, _CROSSINGS)
            closed = (crossings < needed) & (smaller >= SMALLEST_REGION * chains.count)
            if closed.any():
                at = int(np.argmax(smaller * closed))
                cells = np.sort(order[: at + 1] if inside[at] == smaller[at] else order[at + 1 :])
                where = f"a set of values of {flow.partition.name}"
                if np.all(np.diff(cells) == 1):
                    where = f"the region where {flow.partition.between(cells[0], cells[-1] + 1)}"
                yield (
                    f"The kernel seldom or never moves between modes: of {chains.count:,} "
                    f"chains, {crossings[at]:,} entered or left {where}, which holds "
                    f"{percent(smaller[at] / chains.count)} of the target. A chain would be "
                    "stuck on one side, and the weights of the two are untested. Use longer "
                    "jumps, or tempering."
                )


def _conserved(chains: ShortChains, moves: Displacements) -> Iterator[str]:
    if len(chains.names) > 1 and moves.head.shape[1] > 8 * len(chains.names):
        share, weights = slowest_direction(*moves.head)
        if share * chains.count < MIN_WORST:
            shown = ", ".join(map(number, (weights / np.abs(weights).max()).round(2)[:8]))
            yield (
                f"The kernel hardly moves along the direction ({shown}"
                f"{', ...' * (len(weights) > 8)}): there the chains are worth "
                f"{amount(share * chains.count)} independent draws, and a pass needs "
                f"{MIN_WORST}."
            )


def _by_slowest_mode(both: NDArray[Any]) -> NDArray[np.intp]:
    """Cells in the order of the Fiedler eigenvector, which puts a closed set at one end."""
    if len(both) < 3:
        return np.arange(len(both))
    # A trace of flow between all cells keeps rare ones from counting as closed sets.
    padded = both + 0.1 / len(both)
    root = np.sqrt(padded.sum(axis=1))
    second = [len(both) - 2] * 2
    vector = linalg.eigh(padded / np.outer(root, root), subset_by_index=second)[1][:, 0]
    return np.argsort(vector / root, kind="stable")
