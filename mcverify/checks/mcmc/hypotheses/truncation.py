"""A chain that stops dead, in any coordinate or other statistic, where the target goes on.

Null: the chain keeps the target, and has no hard wall where the target has none.

Statistic: the maxima of a statistic over blocks of the chains, at each end. Those of a right chain
thin out toward the largest, or else the target ends there too. The first is tested by the mean of
the top quarter of their normalised spacings, over that of the rest. For the second, each maximum is
mirrored in the largest, and the ratios of the density there to its own add up to a missing count.

Validity: asymptotic, as blocks two autocorrelation times long are taken to be independent. In an
exponential tail the ratio of the means is an F variable, and at a wall it is a fifth. The null
allows half, a chosen tolerance for lighter tails. The missing count is geometric where the density
is flat, and smaller where it falls. The larger of the two p-values counts. So a chain that is only
slow to enter a tail is spared, and so is one that stops at a gap in the density. Exact draws alone
cannot rule out a gap, so without a density the finding is inconclusive.

Source: Rényi (1953) and Weissman (1978) on the spacings; Berger (1982) on the larger p-value.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....assumptions import Assumption
from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....engine.schedule import is_in_doubt
from ....stats.counts import Floats
from ....words import number
from ..comparison import MISSED
from ..evidence import Chains
from ..precision import is_discrete
from ..statistics import DISTANCE, LOG_DENSITY, coordinate_names, logs_at

_BLOCKS, _TIMES_A_BLOCK = 2048, 2
# How many of the largest maxima are looked at. Each number is a test of its own.
_TOPS = (32, 64, 128, 256, 512)
# Tolerance: a tail is no wall if its top spacings are this share of an exponential's. A normal
# tail has about 0.7.
_LIGHTEST = 0.5
# Exact draws count as the fewest that they are, at this level, evidence of.
_LEVEL = 1e-3
# The density is tried at these shares of the way from the extreme to a mirrored place.
_ON_THE_WAY = 2.0 ** -np.arange(8)
_CAUSE = "The chain is truncated. Is a bound wrong, or does the proposal not cover the target?"
_REACHABLE = Assumption(
    "the chain's moves can reach the states beyond",
    "If they can, check one step with check_kernel, or give a target with a density.",
)


class _End(NamedTuple):
    """One end of a statistic: how many maxima are `missing` beyond it, and its test.

    `suspicion` is the p-value if no tail is lighter than an exponential one.
    """

    missing: float
    suspicion: float
    outcome: Outcome


def test(chains: Chains, look: Look) -> Outcome | None:
    law, mixing = chains.law, chains.mixing
    if chains.thinned is None or mixing is None or law.labels is not None:
        return None
    ends = [
        _end(chains, name, sign)
        for name in chains.series
        for sign in (1, -1)
        if name != LOG_DENSITY and (name, sign) != (DISTANCE, -1)
    ]
    found = bonferroni(end.outcome for end in ends)
    if found.pvalue <= look.shares["truncation"]:
        return found
    for end in ends:
        # Without exact draws, nothing else would notice that much of the target goes unvisited.
        unvisited = chains.exact is None and end.missing > MISSED * mixing.effective
        if is_in_doubt(len(ends) * (_geometric(end.missing) if unvisited else end.suspicion)):
            message = f"{end.outcome.text} A longer chain would show whether it is cut off there."
            return Outcome.undecided(message, basis="asymptotic", needs_draws=True)
    return found


def _end(chains: Chains, name: str, sign: int) -> _End:
    assert chains.thinned is not None
    assert chains.mixing is not None
    values = sign * chains.series[name][:, chains.mixing.burn_in :]
    places = _block_maxima(values, chains.mixing.time)
    maxima, x = values[places], chains.thinned[places].reshape(len(places[0]), -1).astype(float)
    law, counts = chains.law, []
    exact = sign * chains.exact_series[name] if chains.exact_series else None
    by_density = law.has_density and not law.discrete and (exact is None or not is_discrete(exact))
    if by_density:
        direction = sign * _direction(chains, name, x)
        counts.append(_by_density(chains, x, direction, maxima[0] - maxima).sum())
    # A formula may go on where the law does not, as on a circle or a sphere.
    if exact is not None and (by_density or name in coordinate_names(law.shape)):
        counts.append(_by_draws(exact, maxima).sum())
    missing = float(min(counts, default=0))
    pvalue, suspicion = (max(_thins(maxima, k), _geometric(missing)) for k in (_LIGHTEST, 1))
    text = (
        f"The chain never goes {'above' if sign > 0 else 'below'} "
        f"{number(sign * maxima[0], float(values.std()))}{f' in {name}' * bool(law.shape)}, "
        f"although it often comes close, and the target goes on: about {missing:,.0f} or more of "
        "its stretches should have gone further."
    )
    outcome = Outcome(pvalue, text, _CAUSE)
    return _End(missing, suspicion, outcome if by_density else replace(outcome, unless=_REACHABLE))


def _geometric(missing: float) -> float:
    """On a flat stretch, the second, third, ... maxima lie within the gap beyond with odds 1:1."""
    return min(1.0, 2.0 ** (1 - missing))


def _block_maxima(values: Floats, time: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The chain and the step of the largest maxima of blocks, in falling order."""
    count, length = values.shape
    size = int(min(length, max(np.ceil(_TIMES_A_BLOCK * time), values.size // _BLOCKS)))
    blocks = [values[:, first : first + size] for first in range(0, length, size)]
    steps = np.array([i * size + block.argmax(axis=1) for i, block in enumerate(blocks)]).ravel()
    chain = np.tile(np.arange(count), len(blocks))
    order = np.argsort(-values[chain, steps])[: min(_TOPS[-1] + 1, len(steps) // 2 + 1)]
    return chain[order], steps[order]


def _thins(maxima: Floats, lightest: float) -> float:
    """In an exponential tail, i times the i-th spacing are independent and equally distributed."""
    spacings, pvalue = -np.diff(maxima) * np.arange(1, len(maxima)), 1.0
    for count in (count for count in _TOPS if count <= len(spacings)):
        top, rest = np.split(spacings[:count], [count // 4])
        ratio = top.mean() / rest.mean() / lightest if top.any() else 0.0
        pvalue = min(pvalue, len(_TOPS) * special.fdtr(2 * len(top), 2 * len(rest), ratio))
    return float(pvalue)


def _direction(chains: Chains, name: str, x: Floats) -> Floats:
    """The move of each of `x` that raises the statistic by 1, and keeps any linear constraint."""
    states = chains.sample.reshape(len(chains.sample), -1).astype(float)
    if name == DISTANCE:
        away = x - np.median(states, axis=0)
        return away / chains.statistics(x)[name][:, None]
    values = chains.sample_series[name] - chains.sample_series[name].mean()
    return np.broadcast_to(values @ states / (values @ values), x.shape)


def _by_density(chains: Chains, x: Floats, direction: Floats, short: Floats) -> Floats:
    """The least density on the way to each mirrored place, over that at `x`, up to 1."""
    errors = np.column_stack([r.max_error(x[:, i]) for i, r in enumerate(chains.roundings)])
    margin = 2 * np.sum(errors * np.abs(direction), axis=1) / np.sum(direction**2, axis=1)
    logs, ratios = logs_at(chains.law, x), np.ones(len(x))
    for share in _ON_THE_WAY:
        there = x + (short + margin + share * short)[:, None] * direction
        ratios = np.minimum(ratios, np.nan_to_num(np.exp(logs_at(chains.law, there) - logs)))
        if not is_in_doubt(_geometric(ratios.sum())):
            break
    return ratios


def _by_draws(exact: Floats, maxima: Floats) -> Floats:
    """The same from exact draws: those beyond the extreme, over those as far short of it."""
    end, ordered = maxima[0], np.sort(exact[exact >= maxima[-1]])
    first = np.searchsorted(ordered, end, "right")
    if first == len(ordered):
        return np.zeros(1)
    # An atom is mirrored in the next value that the target takes.
    mirrored = np.where(maxima == end, ordered[first], 2 * end - maxima)
    beyond = np.searchsorted(ordered, mirrored, "right") - first
    beyond = np.nan_to_num(special.gammaincinv(beyond, _LEVEL))
    return np.minimum(1, beyond / (1 + first - np.searchsorted(ordered, maxima)))
