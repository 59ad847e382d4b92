"""All the checks on a random walk, from its paths or its end points."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...errors import NoEvidenceError
from ...result import Plot
from ...stats.counts import Floats, deviance
from ...stats.rounding import Rounding
from ...stats.sequential import MeanTest, table_pvalue
from ...words import number
from . import walk_report, walk_slips
from .directions import Directions
from .echo import Echo
from .memory import Memory
from .paths import Indices, Paths, block_starts
from .precision import MAX_ERROR, TOLERANCE, rounding_error
from .spread import Spread
from .steps import Lattice, Sphere, StepLaw, axis_name, squared_norms
from .tally import Tally, frequency

_BLOCKS = (4, 16, 64, 256, 1024)
# Fewer whole paths of one length are not worth a test of their own.
_MIN_PATHS = 16
_KEPT = 4096
# Steps known no better than this could be of any law.
_MAX_BLUR = 0.05
_OCTAVES = 8


class WalkTally(Tally):
    """Lengths are kept in units of the `step`. `samples` has the first sums of each n steps."""

    def __init__(self, law: StepLaw, step: float) -> None:
        super().__init__()
        self.law, self.step, self.dim = law, step, law.dim
        self.random = law.chances.max() < 1
        self.kinds = np.zeros(len(law.chances), np.intp)
        self.memory = Memory(law.chances[None], law.names.__getitem__)
        self.echo, self.end_echo = Echo("Steps"), Echo("The end points of calls")
        self.drift, self.steps = MeanTest(), 0
        self.spreads: dict[int, Spread] = {}
        self.directions: dict[int, Directions] = {}
        self.samples: dict[int, Floats] = {}
        self.first_path = np.zeros((0, self.dim))
        self.breach: walk_slips.Breach | None = None
        self.error, self.rounding = 0.0, Rounding()
        self._records = (-math.inf, math.inf)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        x = arranged / self.step
        moves = np.sum(np.diff(x, axis=1) ** 2, axis=2)
        # Independent values differ from the next by twice their variance; a path's by far less.
        smooth = not moves.mean() > 0.5 * x.var(axis=1).sum(axis=1).mean()
        if smooth or np.mean(np.abs(np.sqrt(moves) - 1) < MAX_ERROR) > 0.9:
            return True
        return None if walk_slips.are_steps(x.reshape(-1, self.dim)) else False

    def add_paths(self, paths: Paths) -> None:
        if not paths.steps:
            return
        x, lengths = paths.points.astype(float) / self.step, paths.lengths - 1
        if not self.draws:
            self.first_path = x[: min(paths.lengths[0], _KEPT)]
        here = x[paths.origins]
        raw = x[paths.origins + 1] - here
        self.draws += len(raw)
        steps, error = self._admit(raw, 1, paths.points)
        if not len(steps):
            return
        self._add_blocks(steps, np.array([len(steps)]) if paths.stopped else lengths, error)
        if self.breach is None:
            self.memory.add(0, self._add_steps(steps, error), lengths)
            self._add_places(here[:, 0], x[paths.firsts, 0], lengths)
            self._add_score(self.echo, steps, 1, error)

    def add_ends(self, ends: Paths) -> None:
        raw = ends.points.astype(float) / self.step
        self.draws += len(raw)
        if ends.asked is None:
            self._add_bearings(raw, ends.points)
            return
        sums, error = self._admit(raw, ends.asked, ends.points)
        if not len(sums):
            return
        self._spread(ends.asked).add(sums, error)
        if self.breach is None:
            self._add_steps(sums, error, ends.asked)
            self._add_score(self.end_echo, sums, ends.asked, error)

    def _admit(self, sums: Floats, n: int, points: NDArray[Any]) -> tuple[Floats, float]:
        """Note any of these sums of `n` steps that cannot be. On a lattice, undo the rounding."""
        kept = self.samples.get(n, sums[:0])
        self.samples[n] = np.concatenate([kept, sums[: _KEPT - len(kept)]])
        finite = np.isfinite(sums).all()
        lattice, tolerance = isinstance(self.law, Lattice), TOLERANCE * math.sqrt(n)
        allowed, error = self.law.allows(sums, n, min(tolerance, MAX_ERROR)), 0.0
        if finite and not (lattice and allowed.all()):
            error = self._rounding_error(points)
            allowed = self.law.allows(sums, n, min(tolerance + error, MAX_ERROR))
        if allowed.all():
            return (np.rint(sums), 0.0) if lattice else (sums, error)
        if error > MAX_ERROR:
            raise NoEvidenceError(self._too_coarse())
        self.breach = self.breach or walk_slips.Breach(n, sums[~allowed][:_KEPT], allowed)
        return sums if finite else sums[:0], error

    def _rounding_error(self, points: NDArray[Any]) -> float:
        error, rounding = rounding_error(points, self.step, lattice=isinstance(self.law, Lattice))
        if error > self.error:
            self.error, self.rounding = error, rounding
        return error

    def _add_steps(self, sums: Floats, error: float, n: int = 1) -> Indices:
        """Count the drift and the directions, and give the kind of each single step."""
        law = self.law
        self.steps += n * len(sums)
        self.surprises += n * len(sums) * (1 - law.chances.max())
        self.drift.add(sums - n * law.mean, n * np.diag(law.covariance), error + 1e-12 * n)
        if isinstance(law, Sphere):
            self._directions(law, n).add(sums, error)
            self.memory.slack = max(self.memory.slack, law.signs * law.near_a_plane(1, error))
        kinds = law.classify(sums if n == 1 else sums[:0])
        self.kinds += np.bincount(kinds, minlength=len(self.kinds))
        return kinds

    def _add_bearings(self, ends: Floats, points: NDArray[Any]) -> None:
        """Whatever the steps and the start, the difference of two end points is isotropic."""
        gaps = ends[1::2] - ends[:-1:2]
        if isinstance(self.law, Sphere) and len(gaps) and np.isfinite(squared_norms(gaps).sum()):
            n = next(iter(self.directions), max(2, round(float(squared_norms(gaps).mean()))))
            self._directions(self.law, n).add(gaps, self._rounding_error(points))

    def _add_blocks(self, steps: Floats, lengths: Indices, error: float) -> None:
        running = np.concatenate([np.zeros((1, self.dim)), np.cumsum(steps, axis=0)])
        whole = [int(lengths[0])] if len(lengths) >= _MIN_PATHS and lengths[0] > 1 else []
        for n in dict.fromkeys([*_BLOCKS, *whole]):
            starts = block_starts(lengths, n)
            if len(starts):
                self._spread(n).add(running[starts + n] - running[starts], error * math.sqrt(n))

    def _add_places(self, x: Floats, origins: Floats, lengths: Indices) -> None:
        """Walls show at the furthest places yet, and a pull at any distance from the start."""
        top = np.maximum(np.maximum.accumulate(x), self._records[0])
        bottom = np.minimum(np.minimum.accumulate(x), self._records[1])
        self._records = top[-1], bottom[-1]
        name = axis_name(0, self.dim)
        edges = ("well inside the range", "at the highest", "at the lowest", "in the narrow range")
        side = (x > top - 0.5) + 2 * (x < bottom + 0.5)
        self.memory.count(
            "edge", "stationarity", lambda k: f"with {name} {edges[k]} seen so far", side, 4
        )
        ahead = x - np.repeat(origins, lengths) - self.memory.time * self.law.mean[0]
        octave = np.minimum(np.frexp(np.rint(ahead))[1], _OCTAVES)
        place = np.where(ahead < 0, -octave, octave) + _OCTAVES

        def word(k: int) -> str:
            k -= _OCTAVES
            gap = f"{number(2 ** (abs(k) - 1) * self.step)} or more {'above' if k > 0 else 'below'}"
            return f"with the path {gap if k else 'at'} its expected place"

        self.memory.count("place", "stationarity", word, place, 2 * _OCTAVES + 1)

    def _add_score(self, echo: Echo, sums: Floats, n: int, error: float) -> None:
        """The score is the sum of the coordinates, standardised."""
        sigma = math.sqrt(n * self.law.covariance.sum())
        if sigma > 1e-6:
            z = (np.einsum("ij->i", sums) - n * self.law.mean.sum()) / sigma
            echo.add(z, 1.0, error * math.sqrt(self.dim) / sigma)

    def _spread(self, n: int) -> Spread:
        if n not in self.spreads:
            self.spreads[n] = Spread(self.law, n, self.step)
        return self.spreads[n]

    def _directions(self, law: Sphere, n: int) -> Directions:
        if n not in self.directions:
            self.directions[n] = Directions(law, n)
        return self.directions[n]

    def outcomes(self, alpha: float) -> dict[str, Outcome]:
        if self.breach is not None:
            return {"support": Outcome(0.0, self.describe_breach)}
        found = {"support": NO_FINDING} if self.steps else {}
        if self.directions:
            found["isotropy"] = bonferroni(each.outcome() for each in self.directions.values())
        elif self.kinds.any():
            found["step-law"] = self._step_law()
        if self.steps:
            found["drift"] = bonferroni(self._drifts())
        found |= self.memory.outcomes(alpha)
        for name, echo in (("autocorrelation", self.echo), ("between-paths", self.end_echo)):
            if echo.n:
                found[name] = echo.outcome()
        spreads = [spread for n, spread in sorted(self.spreads.items()) if n > 1]
        if spreads:
            found["diffusion"] = bonferroni(spread.diffusion() for spread in spreads)
            found["end-point"] = bonferroni(o for spread in spreads for o in spread.end_point())
        return found

    def _step_law(self) -> Outcome:
        total, chances = self.kinds.sum(), self.law.chances
        kind = 0 if len(chances) == 2 else int(np.argmax(deviance(self.kinds, total * chances)))
        text = f"{self.law.names[kind]} occurs {frequency(self.kinds[kind], total, chances[kind])}."
        return Outcome(table_pvalue(self.kinds, chances), (text[0].upper() + text[1:]))

    def _drifts(self) -> Iterator[Outcome]:
        for axis, pvalue in enumerate(self.drift.pvalues()):
            due, gap = self.law.mean[axis] * self.step, self.measured_drift[axis] * self.step
            gap -= due
            text = (
                f"The {self.law.mean_name(axis)} is {number(due + gap, 10 * gap)}, not "
                f"{number(due, 10 * gap)}."
            )
            yield Outcome(float(pvalue), text)

    @property
    def measured_drift(self) -> Floats:
        return self.law.mean + self.drift.total / max(self.steps, 1)

    def describe_breach(self) -> str:
        return walk_slips.describe_breach(self)

    def diagnosis(self, failed: Collection[str]) -> str:
        return walk_slips.likely_slip(self, failed)

    def ruled_out(self, alpha: float) -> list[str]:
        return walk_report.ruled_out(self, alpha)

    def validation(self) -> list[dict[str, Any]]:
        return walk_report.validation(self)

    def plots(self, failed: Collection[str]) -> list[Plot]:
        return walk_report.plots(self, failed)

    def remarks(self) -> tuple[list[str], list[str]]:
        if self.error < TOLERANCE:
            return [], []
        allowed = number(self.error * self.step)
        return [], [f"The positions are {self.rounding}, so steps may be off by {allowed}."]

    def lack_of_evidence(self) -> str:
        return self._too_coarse() if self.error > _MAX_BLUR else super().lack_of_evidence()

    def _too_coarse(self) -> str:
        return (
            f"The positions are {self.rounding}, which is too coarse to recover steps of length "
            f"{number(self.step)}. Keep more digits."
        )
