"""The likely cause behind a walk, or a Bernoulli process, that has failed."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from ....engine.faults import FaultModel, best_fit, fits
from ....stats.counts import Floats
from ....words import counted, number, percent
from ..evidence.steps import Bernoulli, Lattice, axis_name, squared_norms
from ..evidence.walk import ALIKE, ImpossibleSums, WalkEvidence, are_steps
from ..hypotheses.isotropy import AllDirections
from ..wording import contrast
from . import g_statistic, shared_numbers

# Tolerance: a uniform polar angle is named if its mean squared cosine is this near 1/2.
_POLAR = 0.06
_UNNORMALISED = "Is the direction left unnormalised, or does each coordinate get its own angle?"
_NO_BACKTRACKING = (
    "The steps are not independent: the walk never steps straight back. A simple walk may "
    "backtrack, and revisit any site."
)


def diagnose(walk: WalkEvidence, failed: Collection[str]) -> str:
    if walk.impossible is not None:
        if not np.isfinite(walk.impossible.examples).all():
            return "Some positions are NaN or infinite. Is a vector of length 0 normalised?"
        return _miscounted(walk) or _impossible(walk, walk.impossible)
    # Dependent steps upset the other tests, so no fault model is fitted to their misfit.
    return (
        shared_numbers(walk, failed)
        or _dependence(walk, failed)
        or ("isotropy" in failed and _anisotropy(walk))
        or _miscounted(walk)
        or _wrong_chances(walk, failed)
        or _wrong_spread(walk, failed)
    )


def diagnose_trials(walk: WalkEvidence, failed: Collection[str]) -> str:
    if walk.impossible is None:
        return diagnose(walk, failed)
    examples = walk.impossible.examples
    if np.all((examples > 0) & (examples < 1)):
        return "The values are fractions. Are the uniforms never compared with p?"
    if len(walk.first_sums) > 1 and np.all(examples == walk.impossible.n + 1):
        return "It makes one trial too many."
    return "A path must hold the trials, as 0 and 1, or the running count of successes."


def _miscounted(walk: WalkEvidence) -> str:
    """End points whose mean square is that of one step more, or one fewer, at every small n."""
    law, small = walk.law, {n: x for n, x in walk.first_sums.items() if n < 10}
    if len(small) < 2:
        return ""

    def misfit(extra: int) -> float:
        total = 0.0
        for n, sums in small.items():
            squares, steps = squared_norms(sums), n + extra
            expected = steps * law.variance + steps**2 * float(law.mean @ law.mean)
            total += (squares.mean() - expected) ** 2 / (squares.var() / len(squares) + 1e-18)
        return total

    text = "It takes one step too {}: the end point must be that after n steps."
    models = [
        FaultModel("step-over", text.format("many"), misfit(1)),
        FaultModel("step-short", text.format("few"), misfit(-1)),
    ]
    best = best_fit(models, misfit(0), len(small))
    return best.text if best else ""


def _impossible(walk: WalkEvidence, impossible: ImpossibleSums) -> str:
    bad, lattice = impossible.examples, isinstance(walk.law, Lattice)
    sample, share = walk.first_sums[impossible.n], impossible.found / impossible.total
    if impossible.n > 1:
        return _unreachable(walk, sample, impossible.n)
    if len(walk.first_path) > 4 and share > 0.3 and are_steps(walk.first_path):
        return "It returns the steps, not the positions. Is the cumulative sum missing?"
    lengths = np.sqrt(squared_norms(bad))
    if not lengths.any():
        return (
            f"The walk stays where it is at {percent(share)} of its steps. Can the random choice "
            "give 0, or a value that no branch handles?"
        )
    whole = np.abs(bad - np.rint(bad)).max() < ALIKE
    slanting = lattice and walk.dim > 1 and np.ptp(np.abs(bad)) < ALIKE * lengths.mean()
    if slanting or (whole and np.abs(bad).max() < 1 + ALIKE):
        return "It makes diagonal moves: several coordinates change at once. " + (
            "Choose one axis, then a sign." if lattice else "Draw a uniform direction."
        )
    if share < 0.25 and np.median(lengths) > 2:
        return "Now and then it jumps. Does it wrap around, overflow, or restart at the origin?"
    if np.ptp(lengths) < ALIKE * lengths.mean():
        if lattice and np.mean(np.abs(bad).max(axis=1) < (1 - ALIKE) * lengths) > 0.5:
            return "The steps leave the lattice: they do not follow the axes."
        length, expected = float(np.median(lengths)) * walk.step, walk.step
        hint = {1.0: " Is step ever used?", expected * expected: " Is it applied twice?"}.get(
            round(length, 9), ""
        )
        return (
            f"The step length is wrong{f' at {percent(share)} of the steps' * (share < 0.99)}: "
            f"it is {contrast(length, expected)}.{hint}"
        )
    if len(walk.first_path) and walk.looks_like_path(walk.first_path[None]) is False:
        return (
            "The positions do not follow on from each other. Is the cumulative sum missing, or "
            "along the wrong axis? If they are end points of separate walks, give steps= (--steps)."
        )
    return (
        f"The step length varies, from {number(lengths.min() * walk.step)} to "
        f"{number(lengths.max() * walk.step)}. "
        + ("Each step must be one unit of the lattice." if lattice else _UNNORMALISED)
    )


def _unreachable(walk: WalkEvidence, ends: Floats, n: int) -> str:
    whole = np.rint(ends)
    if isinstance(walk.law, Lattice) and np.abs(ends - whole).max() < ALIKE:
        if walk.dim > 1 and not np.any((whole - n) % 2):
            return "It makes diagonal moves: every coordinate changes at every step."
        if np.all((whole.sum(axis=1) - n) % 2):
            return f"The end points have the wrong parity for {n:,} steps. Is it one step off?"
        return f"Some end points have the wrong parity for {n:,} steps. Does the walk ever rest?"
    return _wrong_spread(walk, ["diffusion"]) if n in walk.displacements else ""


def _dependence(walk: WalkEvidence, failed: Collection[str]) -> str:
    contexts = walk.contexts
    dependent = bool({"independence", "autocorrelation"} & set(failed))
    correlation = walk.innovations.correlations[0] if dependent else 0.0
    correlated = _departs(correlation * math.sqrt(walk.innovations.n))
    if dependent and (correlated or contexts.matters("lag 1")):
        table = contexts.tables["lag 1"].counts[0]
        kinds = np.arange(len(table))
        on_a_grid = isinstance(walk.law, Lattice) and 2 < len(table) == len(walk.kinds)
        if on_a_grid and np.trace(table) and not table[kinds, kinds ^ 1].any():
            return _NO_BACKTRACKING
        if correlated:
            habit = "persistent: it tends to repeat" if correlation > 0 else "apt to reverse"
            return (
                f"The steps are not independent. The process is {habit} its last move "
                f"(correlation {number(correlation)}). Each must be drawn afresh."
            )
        return "The steps are not independent: each depends on the one before it."
    walled = contexts.matters("edge") and contexts.matters_most("edge", "place")
    if "stationarity" in failed and walled:
        return "The steps depend on the position. Is there a wall, or a pull towards the start?"
    if "stationarity" in failed and contexts.matters_most("time", "phase"):
        return "The law of a step changes with time. Is the first step fixed, or the index used?"
    if "stationarity" in failed and contexts.matters_most("place"):
        return (
            "The steps depend on where the path has got to. Is there a pull towards the start, a "
            "total fixed in advance, or a bias drawn once for each path?"
        )
    if dependent:
        return "The steps are not independent: the process remembers earlier steps."
    return ""


def _anisotropy(walk: WalkEvidence) -> str:
    directions, dim = walk.counts(AllDirections).shortest, walk.dim
    assert directions is not None
    n, count, quartic = directions.n, directions.quartic.n, directions.quartic
    sample = walk.first_sums.get(n, np.zeros((0, dim)))
    distinct = len(np.unique(sample.round(3), axis=0))
    if n == 1 and distinct < min(len(sample) / 2, 1000):
        return f"The steps take only {counted(distinct, 'direction')}. Is the angle a whole number?"
    # Each axis has the share 1/d of a squared length, with the variance of a Beta(1/2, (d - 1)/2).
    shares, error = directions.squares / count, math.sqrt(2 * (dim - 1) / (dim + 2) / count) / dim
    uneven = _departs((shares - 1 / dim) / error / math.sqrt(dim / (dim - 1)), dim - 1)
    axis = int(np.argmax(shares))
    if shares.min() < 1e-9:
        return f"The walk never moves along {axis_name(int(np.argmin(shares)), dim)}."
    if dim > 2 and uneven and not _has_drift(walk):
        # A uniform polar angle gives that axis half of each step's squared length.
        name = axis_name(axis, dim)
        polar = not _departs(max(abs(shares[axis] - 0.5) - _POLAR, 0) / error)
        cause = " The polar angle is drawn uniformly; it is its cosine that must be uniform."
        return f"The steps crowd towards the poles of the {name} axis.{cause * polar}"
    if _has_drift(walk):
        return (
            "Some directions are favoured or left out, so the walk drifts. Does the angle cover "
            "the whole circle, in radians, and do the coordinates take both signs?"
        )
    if not uneven and _departs(quartic.mean / quartic.standard_error):
        if quartic.mean < 0:
            return (
                "The steps favour the diagonals, as when a point of a cube (a square in two "
                "dimensions) is normalised. Normalise a normal vector, or reject outside the ball."
            )
        return "The steps favour the axes. Is a vector normalised whose coordinates are not normal?"
    return (
        "The directions are not uniform. Does an angle miss part of its range, or do two angles "
        "share a random number?"
    )


def _departs(z: ArrayLike, df: int | None = None) -> bool:
    """Whether these z-scores are too large for chance."""
    return not fits(float(np.sum(np.square(z))), df or np.size(z))


def _has_drift(walk: WalkEvidence) -> bool:
    return bool(walk.steps) and _departs(walk.drift.mean / (walk.drift.standard_error + 1e-12))


def _wrong_chances(walk: WalkEvidence, failed: Collection[str]) -> str:
    law = walk.law
    if not isinstance(law, Lattice):
        return ""
    axes = walk.kinds.reshape(-1, 2).sum(axis=1)
    if "step-law" in failed and not fits(g_statistic(axes, axes.mean()), law.dim - 1):
        rarest = axis_name(int(np.argmin(axes)), law.dim)
        if not axes.min():
            return f"The walk never moves along {rarest}. Is the range of the axes one short?"
        if not walk.kinds.min() and 0 < law.p < 1:
            missing = law.names[int(np.argmin(walk.kinds))]
            return f"One direction is left out: it never takes {missing}. Is a range one short?"
        return f"The axes are not equally likely: {rarest} is chosen least."
    if not ("step-law" in failed or ("drift" in failed and _has_drift(walk))):
        return ""
    trials = isinstance(law, Bernoulli)
    drift = float(walk.measured_drift.sum())
    p = min(max(drift if trials else (1 + drift) / 2, 0), 1)
    if law.dim > 1 and walk.kinds.any():
        misfit = g_statistic(walk.kinds, np.outer(axes, [p, 1 - p]).ravel())
        if not fits(misfit, law.dim - 1) or (law.p == 0.5 and not p % 1):
            return "The directions are not as likely as they should be. Is one left out?"
    found = f"The chance of {'a success' if trials else 'a step forwards'} is {contrast(p, law.p)}"

    def binomial(chance: float) -> float:
        return walk.steps * g_statistic([p, 1 - p], [chance, 1 - chance])

    models = [
        FaultModel("swapped", "p is swapped with 1 - p", binomial(1 - law.p)),
        FaultModel("fair", "p is ignored, and the coin is fair", binomial(0.5)),
    ]
    best = best_fit(models, binomial(law.p), 1)
    return f"{found}: {best.text}." if best else f"{found}. The process is biased."


def _wrong_spread(walk: WalkEvidence, failed: Collection[str]) -> str:
    if "between-paths" in failed:
        return "The paths are not independent of each other. Do they share random numbers?"
    if not walk.displacements:
        return ""
    block = max(walk.displacements.values(), key=lambda block: block.z)
    expected, observed, _ = block.mean_square
    if observed < expected / 20:
        return "All paths end in about the same place. Is the total fixed in advance?"
    if ("diffusion" not in failed and not _departs(block.z)) or not expected:
        return "The end points spread as far as they should, but their law has the wrong shape."
    if walk.kinds.any():
        pairs = walk.first_sums.get(2)
        if pairs is not None and isinstance(walk.law, Lattice) and squared_norms(pairs).min() > 0.5:
            return _NO_BACKTRACKING
        habit = "persistent" if observed > expected else "apt to turn back, or confined"
        return f"Single steps are right, but they are not independent: the process is {habit}."
    if isinstance(walk.law, Lattice) and walk.dim > 1:
        ((n, ends),) = walk.first_sums.items()
        if not np.any((np.rint(ends) - n) % 2):
            return "It makes diagonal moves: every coordinate changes at every step."
    return (
        f"The walk spreads {number(math.sqrt(observed / expected))} times as far as it should. "
        "The step length is wrong by that factor, or the steps are miscounted or not independent."
    )
