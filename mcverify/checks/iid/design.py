"""What will be counted, settled once from the target and the first draws."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...assumptions import Assumption
from ...stats.counts import Floats
from ...stats.rounding import TOLERANCE
from ...targets.cells import cut
from ...targets.law import Law, Multivariate, Univariate, View
from ...targets.trusted import TrustedSample
from ...targets.vectors import Product, along, some_pairs
from .axes import (
    JOINT_LEVELS,
    Axis,
    derived_axis,
    known_axis,
    sampled_axis,
    sampled_view,
    thresholds,
)

Origin = Literal["code", "array", "text"]
PILOT = 4096
# Of a trusted sample, one draw in five places the cells, up to this many. No test uses those.
PILOT_SHARE, _TRUSTED_PILOT = 5, 2**14
_ALL_CELLS = 2**15
# So many coordinates, which the seed picks, get the tests that are too costly to give to all.
_WATCHED = 3
# Cells for each of the views of a vector, fewer as the views grow many.
_VECTOR_CELLS = 2**12
# This many exact draws are moved as rounding would move them, to see how far a view moves.
_PERTURBED = 256
# Tolerances on how far rounding may move the independent parts, in standard deviations. Beyond the
# first, it leaves a pattern that tables would see. Beyond the second, so would correlations: an
# error e correlates the parts by about e^2 / 12.
_MAX_ERROR_FOR_TABLES, _MAX_ERROR_FOR_PARTS = 1e-3, 0.15
# Rounding that carries this much mass across a typical edge leaves nothing to test.
_MAX_TOLERANCE = 0.1


class IndependentParts(NamedTuple):
    """`of` maps vectors to coordinates that should be independent, cut at `thresholds`.

    `transformed` says that they are not the draws' own coordinates.
    """

    of: Callable[[Floats], Floats]
    thresholds: list[Floats]
    transformed: bool
    suit_tables: bool


class Design:
    """The axes of a `law`: its coordinates, and `derived` views of vectors.

    The `pilot` draws tell only how the subject rounds, and where to look for the law's mass. The
    `origin` says how much rounding to forgive. Where the law has no CDF, every batch is compared
    with trusted draws: fresh ones, or the `fixed` ones of a trusted sample. Other trusted draws
    place the edges. `declared` says that the draws' type or file states their rounding.
    """

    def __init__(
        self, law: Law, pilot: NDArray[Any], rng: np.random.Generator, origin: Origin = "code"
    ) -> None:
        self.law, self.rng, self.origin = law, rng, origin
        pilot = law.canonical(pilot[:: -(-len(pilot) // PILOT)])
        self.declared = origin == "text" or (pilot.dtype.kind == "f" and pilot.dtype.itemsize < 8)
        self.derived: list[Axis] = []
        self.fixed: NDArray[Any] | None = None
        self.parts: IndependentParts | None = None
        self._parts_error = 0.0
        law.look_near(pilot.astype(float))
        if isinstance(law, Univariate):
            self.coordinates = [known_axis("", _itself, law, pilot, _ALL_CELLS)]
        elif isinstance(law, Multivariate) and law.marginals is not None:
            self._from_marginals(law, law.marginals, pilot)
        else:
            self._from_draws(pilot)
        self.coordinates = [replace(axis, origin=law.origin) for axis in self.coordinates]
        chosen = np.sort(rng.spawn(1)[0].permutation(len(self.coordinates))[:_WATCHED])
        self.watched = [self.coordinates[i] for i in chosen]

    @property
    def two_sample(self) -> bool:
        return self.coordinates[0].law is None

    @property
    def assumed(self) -> list[Assumption]:
        """What the law took for granted, and what was read off the first draws."""
        inferred = [
            f"the draws{axis.name and f' of {axis.name}'} are {axis.rounding}, as they appear to be"
            for axis in self.coordinates
            if axis.rounding.form != "double" and not axis.discrete
        ]
        found = [*self.law.assumed, *map(Assumption, inferred[:1])]
        if self.two_sample and any(a.discrete for a in self.coordinates) and not self.law.discrete:
            found.append(Assumption("the target is discrete where its trusted draws are all whole"))
        return found

    @property
    def too_coarse(self) -> Axis | None:
        """A coordinate whose rounding hides its law, or the joint one."""
        if self._parts_error > _MAX_ERROR_FOR_PARTS:
            return max(self.coordinates, key=lambda axis: axis.step_mass)
        for axis in self.coordinates:
            tolerance = np.append(axis.cells.tolerance, float(not axis.discrete))
            if np.median(tolerance) > _MAX_TOLERANCE:
                return axis
        return None

    def max_error(self, x: Floats) -> Floats:
        """How far each coordinate of each vector may have been rounded."""
        return np.column_stack([axis.rounding.max_error(axis.of(x)) for axis in self.coordinates])

    def _from_marginals(
        self, law: Multivariate, marginals: tuple[Univariate, ...], pilot: NDArray[Any]
    ) -> None:
        count = max(64, _VECTOR_CELLS // len(marginals))
        self.coordinates = [
            known_axis(f"x[{i}]", _column(i), marginal, pilot[:, i], count)
            for i, marginal in enumerate(marginals)
        ]
        moves = self._moves_by_rounding(law)
        self.derived = [
            derived_axis(
                view.name, view.of, view.law, self.coordinates, count, moves(view.of).max()
            )
            for view in law.views()
            if view.law is not None
        ]
        parts = law.independent_parts()
        if parts is not None:
            if not isinstance(law, Product):
                step_mass = sum(axis.step_mass for axis in self.coordinates)
                moved = float(np.median(moves(parts[0]), axis=0).max())
                self._parts_error = max(moved, min(step_mass, _MAX_ERROR_FOR_PARTS))
            edges = {id(part): thresholds(cut(part, 64), JOINT_LEVELS) for part in set(parts[1])}
            if self._parts_error <= _MAX_ERROR_FOR_PARTS:
                self.parts = IndependentParts(
                    parts[0],
                    [edges[id(part)] for part in parts[1]],
                    transformed=not isinstance(law, Product),
                    suit_tables=self._parts_error <= _MAX_ERROR_FOR_TABLES,
                )

    def _moves_by_rounding(self, law: Law) -> Callable[[Callable[[Floats], Floats]], Floats]:
        """Gives how far a function of some exact draws moves when rounding perturbs them."""
        if law.discrete or isinstance(law, Product):
            return lambda of: np.zeros(1)
        rng = self.rng.spawn(1)[0]
        exact = law.sample(rng, _PERTURBED)
        perturbed = exact + self.max_error(exact) * rng.choice([-1, 1], exact.shape)
        return lambda of: np.nan_to_num(np.abs(of(perturbed) - of(exact)))

    def _on_shared_grid(self, of: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """`of`, after rounding either sample as coarsely as the other, so that they share a law."""
        axes = self.coordinates
        if all(axis.rounding.is_float for axis in axes):
            return of
        return lambda x: of(np.column_stack([axis.rounding.nearest(axis.of(x)) for axis in axes]))

    def _from_draws(self, pilot: NDArray[Any]) -> None:
        law = self.law
        if isinstance(law, TrustedSample):
            shuffled = self.rng.permutation(law.draws)
            size = min(len(shuffled) // PILOT_SHARE, _TRUSTED_PILOT)
            trusted, self.fixed = shuffled[:size], shuffled[size:]
        else:
            trusted = law.sample(self.rng, _TRUSTED_PILOT)
        if not law.shape:
            self.coordinates = [sampled_axis("", _itself, trusted, pilot, 0.0)]
            return
        largest = float(np.median(np.abs(trusted).max(axis=1)))
        self.coordinates = [
            sampled_axis(f"x[{i}]", _column(i), trusted[:, i], pilot[:, i], largest)
            for i in range(law.shape[0])
        ]
        exact = trusted.astype(float)
        rounding = self.max_error(exact)
        if all(axis.discrete for axis in self.coordinates):
            rounding = np.full_like(rounding, TOLERANCE)
        perturbed = exact + rounding * self.rng.choice([-1, 1], rounding.shape)
        for view in _sample_views(
            law,
            exact,
            np.median(rounding, axis=0) * np.array([a.rounding.is_float for a in self.coordinates]),
        ):
            of = self._on_shared_grid(view.of)
            values = of(exact)
            moved = np.abs(view.of(perturbed) - view.of(exact))
            noise = 1e-9 * (1 + np.median(np.abs(values)))
            error = 4 * np.quantile(moved[np.isfinite(moved)], 0.99) + noise
            self.derived.append(sampled_view(view.name, of, values, float(error)))


def _itself(x: Floats) -> Floats:
    return x


def _column(index: int) -> Callable[[Floats], Floats]:
    return operator.itemgetter((slice(None), index))


def _sample_views(law: Law, trusted: Floats, error: Floats) -> Iterator[View]:
    """Views that need no formula: they are scaled by robust statistics of the trusted draws."""
    low, centre, high = np.quantile(trusted, [0.16, 0.5, 0.84], axis=0)
    spread = np.where(high > low, (high - low) / 2, trusted.std(axis=0))
    spread = np.where(spread > 4 * error, spread, np.inf)  # A constant coordinate is left out.
    unit = np.eye(len(centre)) / spread
    for i, j in some_pairs(len(centre)):
        yield View(f"the standardised sum of x[{i}] and x[{j}]", along(unit[i] + unit[j], centre))
        yield View(
            f"the standardised difference of x[{i}] and x[{j}]", along(unit[i] - unit[j], centre)
        )
    yield View("the sum of the coordinates", lambda x: x.sum(axis=1))
    yield View("the distance from the origin", lambda x: np.linalg.norm(x, axis=1))
    yield View(
        "the standardised distance from the centre",
        lambda x: np.linalg.norm((x - centre) / spread, axis=1),
    )
    if len(centre) > 2:
        inliers = np.clip((trusted - centre) / spread, -6, 6)
        narrowest = np.linalg.eigh(np.cov(inliers.T))[1][:, 0]
        yield View("the standardised narrowest direction", along(narrowest / spread, centre))
    if law.has_density:
        yield View("the log-density", lambda x: np.maximum(law.logpdf(x), -1e300))
