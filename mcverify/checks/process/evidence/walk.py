"""The evidence on a random walk, from its paths or its end points."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....assumptions import Assumption
from ....errors import NoEvidenceError
from ....stats.counts import Floats
from ....stats.rounding import Rounding
from ....stats.sequential import MeanTest
from ....words import counted, number
from ..contexts import Contexts, Group
from ..innovations import Innovations
from ..paths import Indices, Paths, block_starts
from . import Evidence
from .displacements import Displacements
from .precision import DOUBLE_ROUNDING, LENGTH_TOLERANCE, MAX_ERROR, Precision, length_tolerance
from .steps import Lattice, Sphere, StepLaw, axis_name, squared_norms

_BLOCKS = (4, 16, 64, 256, 1024)
# Fewer whole paths of one length than this get no test of their own.
_MIN_PATHS = 16
_KEPT = _MANY_BLOCKS = 4096
# Tolerance: a pass needs the steps to be known to this share of their length.
_MAX_ERROR_OF_A_PASS = 0.05
# Distances from the expected place are grouped by powers of 2, up to this many.
_OCTAVES = 8
# For layouts and diagnoses, lengths that differ by less than this share are the same.
ALIKE = 0.01


class ImpossibleSums(NamedTuple):
    """Of `total` sums of `n` steps in one batch, `found` cannot be, such as the `examples`."""

    n: int
    examples: Floats
    found: int
    total: int

    def share(self, noun: str) -> str:
        return f"{self.found:,} of {counted(self.total, noun)} {'is' if self.found == 1 else 'are'}"


class WalkEvidence(Evidence):
    """Lengths are kept in units of the `step`.

    `steps` is the number behind all the draws, and `kinds` counts the single ones. `first_sums`
    keeps some sums of n steps for each n. The `rounding` may have moved a step by `error`.
    Counting stops once it hides a step, but steps that are impossible even so are still sought.
    """

    def __init__(self, law: StepLaw, step: float) -> None:
        self.law, self.step, self.step_length, self.dim = law, step, step, law.dim
        self.random = law.chances.max() < 1
        self.kinds = np.zeros(len(law.chances), np.intp)
        self.end_innovations = Innovations("The end points of calls")
        self.drift, self.steps = MeanTest(), 0
        self.displacements: dict[int, Displacements] = {}
        self.first_sums: dict[int, Floats] = {}
        self.first_path = np.zeros((0, self.dim))
        self.impossible: ImpossibleSums | None = None
        self.error, self.rounding = 0.0, Rounding()
        self._precision = Precision(step, law.dim, lattice=isinstance(law, Lattice))
        self._hidden = False
        self._extremes, self._apparent_steps = (-math.inf, math.inf), 0
        self._start_counting(
            Contexts(law.chances[None], law.names.__getitem__), Innovations("Steps")
        )

    @property
    def blocks(self) -> list[Displacements]:
        """The displacements over more than one step, shortest first."""
        return [block for n, block in sorted(self.displacements.items()) if n > 1]

    @property
    def longest_block(self) -> Displacements | None:
        """For reports: the longest of those that are many, or else the most numerous."""
        return max(self.blocks, key=lambda b: (min(b.squares.n, _MANY_BLOCKS), b.n), default=None)

    @property
    def measured_drift(self) -> Floats:
        return self.law.mean + self.drift.total / max(self.steps, 1)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        x = arranged / self.step
        moves = np.sum(np.diff(x, axis=1) ** 2, axis=2)
        if not moves.any():
            return None
        # Independent values differ from the next by twice their variance; a path's by far less.
        smooth = not moves.mean() > 0.5 * x.var(axis=1).sum(axis=1).mean()
        if smooth or np.mean(np.abs(np.sqrt(moves) - 1) < MAX_ERROR) > 0.9:
            return True
        return None if are_steps(x.reshape(-1, self.dim)) else False

    def _add_paths(self, paths: Paths) -> None:
        if not paths.draws:
            return
        x, lengths = paths.points.astype(float) / self.step, paths.lengths - 1
        if not self.draws:
            self.first_path = x[: min(paths.lengths[0], _KEPT)]
        here = x[paths.origins]
        raw = x[paths.origins + 1] - here
        self.draws += len(raw)
        steps, error = self._admit(raw, 1, paths)
        if not len(steps):
            return
        self._add_blocks(steps, np.array([len(steps)]) if paths.stopped else lengths, error)
        if self.impossible is None:
            kinds = self._add_steps(steps, error)
            self.contexts.add(0, kinds, lengths)
            for accumulator in self._accumulators.values():
                accumulator.add_moves(0, kinds)
            self._add_places(here[:, 0], x[paths.firsts, 0], lengths)
            self._add_score(self.innovations, steps, 1, error)

    def _add_ends(self, ends: Paths) -> None:
        raw = (ends.points.astype(float) - (0 if ends.start is None else ends.start)) / self.step
        self.draws += len(raw)
        if ends.asked is None:
            self._add_differences(raw, ends.points)
            return
        sums, error = self._admit(self._in_own_steps(raw, ends.asked), ends.asked, ends)
        if not len(sums):
            return
        self._over(ends.asked).add(sums, error)
        if self.impossible is None:
            self._add_steps(sums, error, ends.asked)
            self._add_score(self.end_innovations, sums, ends.asked, error)

    def _in_own_steps(self, ends: Floats, n: int) -> Floats:
        """A length typed with few digits adds up over `n` steps, until it hides the lattice."""
        if n == 1 or 1 not in self.first_sums or not isinstance(self.law, Lattice):
            return ends
        length, tolerance = np.linalg.norm(self.first_sums[1][0]), length_tolerance(self.step)
        typed = abs(length - 1) <= tolerance and self.law.allows(ends / length, n, tolerance).all()
        return ends / length if typed else ends

    def _admit(self, sums: Floats, n: int, paths: Paths) -> tuple[Floats, float]:
        """Note any of these sums of `n` steps that cannot be. On a lattice, undo the rounding."""
        kept = self.first_sums.get(n, sums[:0])
        self.first_sums[n] = np.concatenate([kept, sums[: _KEPT - len(kept)]])
        finite, lengths = np.isfinite(sums).all(), np.sqrt(squared_norms(sums))
        lattice, tolerance = isinstance(self.law, Lattice), length_tolerance(self.step) * n
        allowed, error = self.law.allows(sums, n, min(tolerance, MAX_ERROR)), 0.0
        if finite and not (lattice and allowed.all()):
            self._precision.add(paths.points, lengths if n == 1 else lengths[:0])
            # A start that was fitted to rounded end points is as far off as they are.
            factor = 1 if paths.start is None else 2
            error = factor * self._largest_error(paths.points, n)
            if not allowed.all():
                # Floats are finer near 0, so each step is held to the rounding at its own place.
                margins = tolerance + factor * self._precision.errors(_sizes(paths), n)[0]
                allowed = self.law.allows(sums, n, np.minimum(margins, MAX_ERROR))
                hidden = ~allowed & (margins > MAX_ERROR) & (lengths <= n + margins)
                allowed, self._hidden = allowed | hidden, self._hidden or bool(hidden.any())
        if allowed.all():
            if self._hidden:
                return sums[:0], error
            return (np.rint(sums), 0.0) if lattice else (sums, error)
        if self.impossible is None:
            bad = sums[~allowed]
            self.impossible = ImpossibleSums(n, bad[:_KEPT], len(bad), len(sums))
            self.violation = self._describe(self.impossible)
        return sums if finite else sums[:0], error

    def _describe(self, sums: ImpossibleSums) -> str:
        example, scale = sums.examples[0] * self.step, self.step / 10
        shown = ", ".join(number(value, scale) for value in example[:6])
        shown = shown if self.dim == 1 else f"({shown}{', ...' * (self.dim > 6)})"
        if sums.n > 1:
            return f"{sums.share('end point')} out of reach of {sums.n:,} steps, such as {shown}."
        rule = f"a step has length {number(self.step, scale)}"
        if self.dim > 1:
            shown += f" of length {number(math.hypot(*example), scale)}"
            rule += " along one axis" * isinstance(self.law, Lattice)
        return f"{sums.share('step')} impossible, such as {shown}: {rule}."

    def _largest_error(self, points: NDArray[Any], n: int) -> float:
        """Of a sum of `n` steps, whose spread is that of sqrt(n) single ones."""
        farthest = max(abs(float(points.min())), abs(float(points.max())))
        (error,), rounding = self._precision.errors(np.array([farthest]), n)
        if error / math.sqrt(n) > self.error:
            self.error, self.rounding = float(error) / math.sqrt(n), rounding
        return float(error)

    def _add_steps(self, sums: Floats, error: float, n: int = 1) -> Indices:
        """Count the drift and the directions, and give the kind of each single step."""
        law = self.law
        self.steps += n * len(sums)
        self.non_modal += n * len(sums) * (1 - law.chances.max())
        self.drift.add(
            sums - n * law.mean, n * np.diag(law.covariance), error + DOUBLE_ROUNDING * n
        )
        for accumulator in self._accumulators.values():
            accumulator.add_sums(sums, n, error)
        if isinstance(law, Sphere):
            misclassified = law.signed_axes * law.near_a_plane(1, error)
            self.contexts.tolerance = max(self.contexts.tolerance, misclassified)
        kinds = law.classify(sums if n == 1 else sums[:0])
        self.kinds += np.bincount(kinds, minlength=len(self.kinds))
        return kinds

    def _add_differences(self, ends: Floats, points: NDArray[Any]) -> None:
        """Whatever the steps and the start, the difference of two end points is isotropic."""
        gaps = ends[1::2] - ends[:-1:2]
        if isinstance(self.law, Sphere) and len(gaps) and np.isfinite(squared_norms(gaps).sum()):
            n = self._apparent_steps or max(2, round(float(squared_norms(gaps).mean())))
            self._precision.add(points, np.zeros(0))
            self._apparent_steps, error = n, self._largest_error(points, n)
            for accumulator in self._accumulators.values():
                accumulator.add_sums(gaps, n, error)

    def _add_blocks(self, steps: Floats, lengths: Indices, error: float) -> None:
        running = np.concatenate([np.zeros((1, self.dim)), np.cumsum(steps, axis=0)])
        whole = [int(lengths[0])] if len(lengths) >= _MIN_PATHS and lengths[0] > 1 else []
        for n in dict.fromkeys([*_BLOCKS, *whole]):
            starts = block_starts(lengths, n)
            if len(starts):
                self._over(n).add(running[starts + n] - running[starts], error * math.sqrt(n))

    def _add_places(self, x: Floats, origins: Floats, lengths: Indices) -> None:
        """Sort the steps by place: at the extremes so far for a wall, by distance for a pull."""
        top = np.maximum(np.maximum.accumulate(x), self._extremes[0])
        bottom = np.minimum(np.minimum.accumulate(x), self._extremes[1])
        self._extremes = top[-1], bottom[-1]
        name = axis_name(0, self.dim)
        edges = ("well inside the range", "at the highest", "at the lowest", "in the narrow range")
        side = (x > top - 0.5) + 2 * (x < bottom + 0.5)
        self.contexts.count(
            "edge", Group.TIME_AND_PLACE, lambda k: f"with {name} {edges[k]} seen so far", side, 4
        )
        ahead = x - np.repeat(origins, lengths) - self.contexts.time * self.law.mean[0]
        octave = np.minimum(np.frexp(np.rint(ahead))[1], _OCTAVES)
        place = np.where(ahead < 0, -octave, octave) + _OCTAVES

        def word(k: int) -> str:
            k -= _OCTAVES
            gap = f"{number(2 ** (abs(k) - 1) * self.step)} or more {'above' if k > 0 else 'below'}"
            return f"with the path {gap if k else 'at'} its expected place"

        self.contexts.count("place", Group.TIME_AND_PLACE, word, place, 2 * _OCTAVES + 1)

    def _add_score(self, innovations: Innovations, sums: Floats, n: int, error: float) -> None:
        """The score is the sum of the coordinates, standardised."""
        sigma = math.sqrt(n * self.law.covariance.sum())
        if sigma > 1e-6:
            z = (np.einsum("ij->i", sums) - n * self.law.mean.sum()) / sigma
            innovations.add(z, 1.0, error * math.sqrt(self.dim) / sigma)

    def _over(self, n: int) -> Displacements:
        if n not in self.displacements:
            self.displacements[n] = Displacements(self.law, n, self.step)
        return self.displacements[n]

    def surprisal(self, paths: Paths) -> float:
        """A sum has no likelier value than a step has, nor than any cell of its own law."""
        chance = self.law.chances.max()
        if paths.ends and paths.asked is not None and paths.asked > 1:
            cells = self.law.projections(paths.asked)[0].cells
            chance = min(chance, cells.chances.max() + cells.tolerance)
        return -paths.draws * math.log(chance)

    def remarks(self) -> tuple[list[str], list[str]]:
        coarse = self.rounding.form in ("half", "bfloat") and self.assumptions()
        return [f"The positions are only {self.rounding}."] if coarse else [], []

    def assumptions(self) -> list[Assumption]:
        # An impossible step is one that no rounding explains.
        if self.error < LENGTH_TOLERANCE or self.violation:
            return []
        allowed = number(self.error * self.step)
        text = f"the positions are {self.rounding}, so steps may be off by {allowed}"
        return [Assumption(text, "Keep more digits for a closer check.")]

    def require_precision(self) -> None:
        if self._hidden or self.error > _MAX_ERROR_OF_A_PASS:
            raise NoEvidenceError(
                f"The positions are {self.rounding}, which is too coarse to recover steps of "
                f"length {number(self.step)}. Keep more digits, or ask for shorter paths by "
                "steps= (--steps)."
            )


def _sizes(paths: Paths) -> Floats:
    """The largest coordinate of each end point, or at either end of each step."""
    sizes = np.abs(paths.points.astype(float)).max(axis=1)
    return sizes if paths.ends else np.maximum(sizes[paths.origins], sizes[paths.origins + 1])


def are_steps(x: Floats) -> bool:
    """Whether the rows, but for an origin, all have the length of a step."""
    return bool(np.mean(np.abs(squared_norms(x) - 1) < ALIKE) > 0.8)
