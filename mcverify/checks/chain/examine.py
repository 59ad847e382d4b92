"""One look at a set of chains: which tests they allow, and what those find."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import Outcome, bonferroni
from ...result import Basis, Check, Verdict
from ...stats.rounding import Rounding, infer_rounding
from ..findings import any_failed, judge, split
from ..kernel.signs import Moves, rejections_dropped
from ..kernel.views import LOG_DENSITY, coordinate_names, scales_of, statistics_of
from . import bounds, doubts
from .fit import Fit
from .mixing import MIN_LENGTH, Mixing, settle, thinning, with_slowest_direction
from .reference import Reference
from .stein import Stein, stein_test

_CELLS = 48
_EXACT_PER_EFFECTIVE, _FEWEST_EXACT, _MOST_EXACT_NUMBERS = 4, 2**14, 2**20
_SAMPLE = 2**14
# Independent draws have an autocorrelation time of 1, give or take its estimate's error.
_CORRELATED = 1.3
# Each check's weight in the budget, the basis of its p-value, and what its pass means.
_CHECKS: dict[str, tuple[float, Basis, str]] = {
    "support": (0.1, "exact", "Every state is one that the target can take."),
    "escape": (1, "bound", "The chain does not run off."),
    "fit": (4, "asymptotic", "The chain fits the target, its autocorrelation allowed for."),
    "log-density": (1, "asymptotic", "The log-density is as high as it should be."),
    "truncation": (0.5, "asymptotic", "The chain stops at no bound that the target lacks."),
    "stein": (2, "asymptotic", "Stein's identity holds."),
}
_WEIGHTS = {name: weight for name, (weight, _, _) in _CHECKS.items()}


class Look:
    """The `checks` at level `alpha` of `chains`, whose shape is ``(chains, steps, *law.shape)``.

    `stray` is a label among them that the target lacks.
    """

    def __init__(
        self, chains: NDArray[Any], reference: Reference, alpha: float, stray: str = ""
    ) -> None:
        self.reference, self.stray, self.law = reference, stray, reference.law
        self.chains: NDArray[Any] = self.law.canonical(self._states(chains)).reshape(chains.shape)
        self.outcomes: dict[str, Outcome] = {}
        self.checks: list[Check] = []
        self.mixing: Mixing | None = None
        self.fit: Fit | None = None
        self.stein: Stein | None = None
        self._roundings: list[Rounding] = []
        self._blur = ""
        shares = split(alpha, _WEIGHTS)
        for name, outcome in self._tests() if chains.shape[1] >= 2 * MIN_LENGTH else ():
            _, basis, passed = _CHECKS[name]
            self.outcomes[name] = outcome
            self.checks.append(
                judge(
                    name,
                    outcome.pvalue,
                    shares[name],
                    failed=outcome.text,
                    passed=passed,
                    basis=basis,
                )
            )
            if self.failed and self.mixing is None:  # Such a chain has no law to test.
                break
        if not self.failed:
            self.checks.append(
                doubts.mixing_check(self.chains, self.mixing, self.fit, self.stein, self._blur)
            )

    @property
    def failed(self) -> bool:
        return any_failed(self.checks)

    @property
    def kept(self) -> NDArray[Any]:
        """The chains without their burn-in."""
        return self.chains[
            :, 0 if self.mixing is None else self.mixing.burn_in * self.mixing.stride :
        ]

    def enough(self, effective: float) -> bool:
        """Whether they pass and are worth so many draws, with no sign of dropped rejections.

        That slip may move the law by only 2%, so its sign calls for the whole budget.
        """
        passed = all(check.verdict == Verdict.PASS for check in self.checks)
        if not passed or self.mixing is None or self.mixing.effective < effective:
            return False
        return not self.like_accepted_moves

    @cached_property
    def like_accepted_moves(self) -> bool:
        exact, rng = self.reference.pilot, np.random.default_rng(0)
        if exact is None or self.mixing is None or self.mixing.time < _CORRELATED:
            return False
        return bool(rejections_dropped(Moves(self.kept, self.law), exact, rng))

    def _tests(self) -> Iterator[tuple[str, Outcome]]:
        law, chains = self.law, self.chains
        late = self._states(
            chains[:, chains.shape[1] // 2 :: 1 + chains.size // (2 * _SAMPLE * chains[0, 0].size)]
        )
        columns = late.reshape(len(late), -1).T
        self._roundings = [Rounding() if law.discrete else infer_rounding(x) for x in columns]
        yield "support", bounds.support(chains, law, self._roundings, self.stray)
        self.reference.hear(late)
        yield "escape", bounds.escape(chains, law, self.reference.pilot)

        if not law.discrete:
            self._blur = doubts.too_coarse(columns, self._roundings, coordinate_names(law.shape))
        yield from self._once_mixed(late if self.reference.pilot is None else self.reference.pilot)

    def _once_mixed(self, pilot: NDArray[Any]) -> Iterator[tuple[str, Outcome]]:
        law, stride = self.law, thinning(self.chains)
        states, statistics = np.nan_to_num(self.chains[:, ::stride]), statistics_of(law, pilot)
        series = {
            name: values.reshape(states.shape[:2])
            for name, values in statistics(self._states(states)).items()
        }
        fixed = (np.ptp(pilot, axis=0).ravel() == 0) & (self.reference.pilot is not None)
        moving = [] if law.discrete else np.array(coordinate_names(law.shape))[~fixed].tolist()
        self.mixing = mixing = settle(with_slowest_direction(series, states), moving, stride)
        if self._blur or not doubts.testable(mixing):
            return
        if self.reference.pilot is not None:
            most = max(_FEWEST_EXACT, _MOST_EXACT_NUMBERS // pilot[0].size)
            count = int(np.clip(_EXACT_PER_EFFECTIVE * mixing.effective, _FEWEST_EXACT, most))
            exact = self._rounded(self.reference.draws(count))
            scales = scales_of(statistics(self._rounded(pilot)), law, _CELLS)
            kept = {name: values[:, mixing.burn_in :] for name, values in series.items()}
            self.fit = Fit(scales, kept, statistics(exact), mixing)
            outcomes = self.fit.outcomes()
            yield "fit", bonferroni(o for name, o in outcomes.items() if name != LOG_DENSITY)
            if LOG_DENSITY in outcomes and np.ptp(series[LOG_DENSITY]):
                yield "log-density", outcomes[LOG_DENSITY]
            if not law.shape and not law.discrete:
                yield "truncation", bounds.wall(self.kept, exact)
        # Where few exact draws lie within the chain's reach, the density itself can still speak.
        if law.has_density and not law.discrete and (self.fit is None or self.fit.missed()):
            self.stein = stein_test(states[:, mixing.burn_in :], law, mixing)
            yield "stein", self.stein.outcome

    def _states(self, chains: NDArray[Any]) -> NDArray[Any]:
        return chains.reshape(-1, *self.law.shape)

    def _rounded(self, exact: NDArray[Any]) -> NDArray[Any]:
        """Exact draws, rounded as a saved chain was."""
        x = exact.reshape(len(exact), -1).astype(float)
        for column, rounding in zip(x.T, self._roundings, strict=True):
            if rounding.form in ("grid", "digits"):
                half = rounding.step(column) / 2
                column[:] = rounding.boundary(column + half) - half
            elif rounding.form != "double":
                column[:] = column.astype(np.float32 if rounding.form == "single" else np.float16)
        return x.reshape(exact.shape)
