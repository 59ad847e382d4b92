"""A chain that breaks Stein's identity, where exact draws are lacking or few lie in its range.

Null: after their burn-in, the chains are stationary for the density p, whose normaliser is unknown.

Statistic: Student's t on batch means of a(x, x + h) (g(x + h) - g(x)) + a(x, x - h) (g(x - h) -
g(x)), for shifts h along each axis and polynomials g, where a(x, y) = min(1, p(y) / p(x)).

Validity: asymptotic, as for ``fit``. The shift with Metropolis's chance a keeps p, so each term has
mean 0. This finite form of the identity needs no gradient, and holds across jumps and boundaries.
Shifts out of the well-visited range get a = 0, and before a failure counts so do those across a
valley of the density. So it holds within one mode too, whatever its shape. The axes are fitted to
the first quarter of the chains, and tested on the rest.

Source: Stein (1972); Barbour (1988) for identities from the generator of a Markov process.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....result import Verdict
from ....stats.batches import batch_mean_test, batch_sums
from ....stats.counts import Floats
from ....targets.law import Law
from ..evidence import Chains
from ..mixing import visited_range
from ..neighbourhood import no_valley
from ..statistics import coordinate_names, inliers, logs_at, robust_units

# In standard deviations. Shorter shifts lose nothing on a smooth density, but much at its edges.
_SHIFT = 0.5
_CLIP = 4.0
_EVALUATIONS = 2**19
_STATES_A_TIME = 2
# The temperature is named as the cause if the spread of the whole state is significant at this.
_NAMED = 1e-4


@dataclass(frozen=True)
class _SteinOutcome(Outcome):
    variance_error: float = np.inf


def variance_error(look: Look) -> float:
    """The relative standard error to which this check knows the variance along the worst axis."""
    outcome = look.outcomes.get("stein")
    return outcome.variance_error if isinstance(outcome, _SteinOutcome) else np.inf


def test(chains: Chains, look: Look) -> Outcome | None:
    law, states, mixing = chains.law, chains.thinned, chains.mixing
    if states is None or mixing is None or law.discrete or not law.has_density:
        return None
    if (
        chains.comparison is not None
        and look.verdict("fit") != Verdict.INCONCLUSIVE
        and not chains.comparison.missed()
    ):
        return None
    x = states.reshape(*states.shape[:2], -1).astype(float)
    fitted, x = np.split(x, [x.shape[1] // 4], axis=1)
    centre, axes, free = _cholesky_axes(fitted.reshape(-1, x.shape[2]))
    batches = max(2, mixing.batches * 3 // 4)
    stride = max(mixing.time / _STATES_A_TIME, x[..., 0].size * (2 * len(axes) + 1) / _EVALUATIONS)
    x = x[:, :: int(np.clip(stride, 1, max(1, x.shape[1] // batches)))]
    if x.shape[1] < batches or not len(axes):
        return Outcome(1.0)
    u = (x - centre)[..., free] @ np.linalg.inv(axes[:, free])
    names = [coordinate_names(law.shape)[i] for i in free]
    for local in (False, True):
        terms = _terms(law, x, u, axes, local=local)
        found = _test_terms(terms, np.clip(u, -_CLIP, _CLIP), names, batches)
        if not found.pvalue <= look.shares["stein"]:
            break
    return found


def _terms(law: Law, x: Floats, u: Floats, axes: Floats, *, local: bool) -> Floats:
    """For each polynomial, state and axis. With `local`, no shift crosses a valley."""
    logs = logs_at(law, x)
    lowest, highest = visited_range(logs)
    usual = (lowest <= logs) & (logs <= highest) & np.isfinite(logs)
    terms = np.zeros((3, *u.shape))
    for j, axis in enumerate(axes):
        low, high = visited_range(u[..., j])
        for shift in (_SHIFT, -_SHIFT):
            there, moved = logs_at(law, x + shift * axis), u[..., j] + shift
            both = usual & (lowest <= there) & (there <= highest)
            both &= (low <= np.minimum(moved, u[..., j])) & (np.maximum(moved, u[..., j]) <= high)
            if local:
                both[both] = no_valley(law, x[both], x[both] + shift * axis)
            chance = np.where(both, np.exp(np.minimum(there - logs, 0)), 0)
            terms[..., j] += chance * (_powers(moved) - _powers(u[..., j]))
    return terms


def _powers(u: Floats) -> Floats:
    """Location, spread and tail weight."""
    clipped = np.clip(u, -_CLIP, _CLIP)
    return np.array([u, clipped**2, clipped**2 * (clipped**2 - 6)])


def _test_terms(terms: Floats, u: Floats, names: list[str], batches: int) -> Outcome:
    """A term's mean is positive if the shifts would raise g: the chain has too little of it."""

    def t_test(values: Floats, what: str, ways: tuple[str, str], cause: str = "") -> Outcome:
        pvalue, t = batch_mean_test(batch_sums(values, batches))
        text = (
            f"The chain breaks Stein's identity for this density by {abs(t):.3g} standard errors: "
            f"{what} {ways[t > 0]}."
        )
        return Outcome(pvalue, text, cause and cause.format(("wide", "narrow")[t > 0]))

    ways = [("is too high", "is too low"), ("varies too much", "varies too little")]
    ways.append(("has too heavy tails", "has too light tails"))
    single = [
        t_test(terms[order, ..., j], name, ways[order])
        for order in range(len(terms))
        for j, name in enumerate(names)
    ]
    pairs = []
    if names[1:]:  # The most suspicious pair is tested, at the price of testing all.
        shifts, places = (v.reshape(-1, len(names)) for v in (terms[0], u))
        squares = (places**2).T @ shifts**2
        scores = np.triu((places.T @ shifts) ** 2 / np.maximum(squares, 1e-300), 1)
        i, j = np.unravel_index(np.argmax(scores), scores.shape) if scores.any() else (0, 1)
        what = f"the correlation of {names[i]} and {names[j]}"
        pair = t_test(terms[0, ..., j] * u[..., i], what, ways[0])
        pairs.append(replace(pair, pvalue=pair.pvalue * len(names) * (len(names) - 1) / 2))
    heat = (
        "The chain is too {} as a whole. Is the temperature wrong, as with a missing factor in the "
        "log-density?"
    )
    whole = t_test(terms[1].sum(axis=-1), "the state as a whole", ways[1], heat)
    outcome = bonferroni([whole, bonferroni(single), *pairs])
    # Widening by a share e of the variance weights each state by about 1 + e (u^2 - 1) / 2.
    spreads = batch_sums(np.moveaxis(terms[1], -1, 0), batches).reshape(len(names), -1)
    slopes = np.maximum(-np.sum(terms[1] * u**2, axis=(0, 1)) / 2, 1e-9)
    error = float(np.max(spreads.std(axis=1) * spreads.shape[1] ** 0.5 / slopes))
    cause = whole.cause if whole.pvalue < _NAMED else ""
    return _SteinOutcome(outcome.pvalue, outcome.message, cause, variance_error=error)


def _cholesky_axes(x: Floats) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """A centre, the rows of a Cholesky factor of the covariance, and the coordinate of each row.

    A coordinate that the earlier ones determine, as on a simplex, gets no axis.
    """
    centre, spread = robust_units(x)
    standard = (x - centre) / spread
    left = np.atleast_2d(np.cov(standard[inliers(standard)].T))
    axes, free = [], []
    for i in range(len(left)):
        if left[i, i] > 1e-12:
            axes.append(left[i] / left[i, i] ** 0.5)
            free.append(i)
            left = left - np.outer(axes[-1], axes[-1])
    return centre, np.reshape(axes, (len(free), len(left))) * spread, np.array(free, np.intp)
