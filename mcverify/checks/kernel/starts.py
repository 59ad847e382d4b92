"""Exact starting states: from the target, from a trusted sampler or sample, or with their data."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, NoEvidenceError, SubjectError
from ...options import MAX_TIMEOUT, Options, derive_seed
from ...stats.autocorrelation import effective_size, normal_scores
from ...stats.counts import Floats
from ...subjects.callee import Callee
from ...subjects.contract import Contract
from ...subjects.local import Local
from ...targets.law import Law
from ...targets.trusted import TrustedSample
from ...words import counted
from ..iid.targets import law_of
from . import DATA, STATE
from .states import Space
from .views import Frame, coordinate_names, robust_units, statistics_of

LIKELIHOOD = "the log-likelihood"
_PILOT = 2**14
_BAYES_PILOT = 2**12
_DATA_KEPT = 32
# The estimated autocorrelation time of a few thousand independent draws stays below this.
_CORRELATED, _COLUMNS_TIMED, _FEWEST_TRUSTED = 1.5, 16, 100
_MODEL = Contract({"x": (*STATE, "params", "parameters"), "data": DATA}, by_position=("x",))


@dataclass(frozen=True)
class Batch:
    """States and, for Bayesian code, the `data` of each with numbers that summarise them."""

    x: NDArray[Any]
    data: Sequence[Any] | None = None
    summaries: Floats | None = None

    def __len__(self) -> int:
        return len(self.x)

    def at(self, x: NDArray[Any]) -> "Batch":
        return replace(self, x=x)


class Starts:
    """Independent draws of `law`, from `source`. The `pilot` is apart from all of them."""

    most = math.inf

    def __init__(self, law: Law, source: Law, rng: np.random.Generator) -> None:
        self.law, self._source, self._rng = law, source, rng
        self._stock = None
        if isinstance(source, TrustedSample):
            self._stock = rng.permutation(_independent(source))
        self.pilot = self.draw(self._pilot_size())
        if self._stock is not None:
            self.most = len(self._stock)
        self._statistics = statistics_of(law, self.pilot.x)

    def draw(self, count: int) -> Batch:
        if self._stock is None:
            return Batch(self._source.sample(self._rng, count))
        drawn, self._stock = self._stock[:count], self._stock[count:]
        return Batch(drawn)

    def statistics(self, batch: Batch) -> dict[str, Floats]:
        return self._statistics(batch.x)

    def _pilot_size(self) -> int:
        return _PILOT if self._stock is None else min(_PILOT, len(self._stock) // 5)


class JointStarts(Starts):
    """A parameter from the prior and data from the model, so that it is a draw of their posterior.

    A kernel that ignores the data keeps the prior too. What gives it away is the likelihood, and
    the residuals of the parameter from its linear prediction by the data.
    """

    def __init__(
        self, law: Law, source: Law, options: Options, simulate: Any, loglikelihood: Any
    ) -> None:
        self._space = Space(law.shape, law.labels)
        self._simulate = _trusted(simulate, "simulate", options, {"x"})
        self._likelihood = loglikelihood and _trusted(
            loglikelihood, "loglikelihood", options, {"x", "data"}
        )
        super().__init__(law, source, options.generator("starts"))
        assert self.pilot.summaries is not None
        self._units = robust_units(self.pilot.summaries)
        x = self.pilot.x.reshape(len(self.pilot), -1)
        self._weights = np.linalg.lstsq(self._predictors(self.pilot), x, rcond=1e-9)[0]
        names = [
            f"{name} less its prediction from the data" for name in coordinate_names(law.shape)
        ]
        self._residuals = Frame(self._residual(self.pilot), names, ", given the data")

    def draw(self, count: int) -> Batch:
        x = super().draw(count).x
        data = self._simulate(self._space.forms()[0](x), None)
        return Batch(x, data, _summaries(data))

    def statistics(self, batch: Batch) -> dict[str, Floats]:
        found = super().statistics(batch) | self._residuals.columns(self._residual(batch))
        if self._likelihood:
            values = self._likelihood(self._space.forms()[0](batch.x), batch.data)
            try:
                logs = np.array(values, float).reshape(len(batch), -1).sum(axis=1)
            except (TypeError, ValueError):
                raise InputError("loglikelihood must return a number.") from None
            found[LIKELIHOOD] = np.where(np.isnan(logs), -np.inf, logs)
        return found

    def _pilot_size(self) -> int:
        return min(_BAYES_PILOT, super()._pilot_size())

    def _predictors(self, batch: Batch) -> Floats:
        assert batch.summaries is not None
        standard = (batch.summaries - self._units[0]) / self._units[1]
        return np.column_stack([standard, np.ones(len(batch))])

    def _residual(self, batch: Batch) -> Floats:
        return batch.x.reshape(len(batch), -1) - self._predictors(batch) @ self._weights


def exact_starts(
    law: Law, options: Options, sampler: Any, simulate: Any, loglikelihood: Any
) -> Starts:
    source = law
    if sampler is not None:
        source = law_of(sampler, replace(options, seed=derive_seed(options.seed, "sampler")))
        if source.shape != law.shape:
            raise InputError(
                f"The sampler's draws have the shape {source.shape}, and the target's {law.shape}."
            )
    if not source.can_sample and not isinstance(source, TrustedSample):
        raise NoEvidenceError(
            f"There is no way to draw exactly from {law.text}. Give a sampler of it."
        )
    if simulate is not None:
        return JointStarts(law, source, options, simulate, loglikelihood)
    return Starts(law, source, options.generator("starts"))


def _independent(sample: TrustedSample) -> NDArray[Any]:
    """A trusted sample, thinned to every second autocorrelation time if it is a chain itself."""
    columns = sample.draws.reshape(len(sample.draws), -1).T[:_COLUMNS_TIMED].astype(float)
    if any(np.all(np.diff(column) >= 0) and np.ptp(column) for column in columns):  # Only sorted.
        return sample.draws
    time = max(len(column) / effective_size(normal_scores(column[None])) for column in columns)
    draws = sample.draws[:: math.ceil(2 * time) if time > _CORRELATED else 1]
    if len(draws) < _FEWEST_TRUSTED:
        raise NoEvidenceError(
            f"The trusted sample is worth only {counted(len(draws), 'independent draw')}."
        )
    return draws


def _trusted(function: Any, what: str, options: Options, roles: set[str]) -> Callable[..., Any]:
    """A part of the user's model, as a function of many states. Its errors are bad input."""
    if not callable(function):
        raise InputError(f"{what} must be a function; got {function!r}.")
    own = Options(derive_seed(options.seed, what), timeout=MAX_TIMEOUT)
    contract = Contract({role: _MODEL.roles[role] for role in sorted(roles)}, tuple(roles), ("x",))
    local = Local(function, contract, {}, own)

    def apply(states: Sequence[Any], data: Sequence[Any] | None) -> Any:
        try:
            return local.run(_apply, states=states, data=data)
        except SubjectError as error:
            raise InputError(str(error).replace("The subject", what)) from None

    return apply


def _apply(callee: Callee, states: Sequence[Any], data: Sequence[Any] | None) -> list[Any]:
    if data is None:
        return list(map(callee.caller("x"), states))
    return list(map(callee.caller("x", "data"), states, data))


def _summaries(data: Sequence[Any]) -> Floats:
    """The first numbers of each data set, their mean and spread; nothing of irregular data."""
    try:
        values = np.array(data, float).reshape(len(data), -1)
    except (TypeError, ValueError):
        return np.zeros((len(data), _DATA_KEPT + 2))
    summaries = np.zeros((len(data), _DATA_KEPT + 2))
    summaries[:, 0], summaries[:, 1] = values.mean(axis=1), values.std(axis=1)
    summaries[:, 2 : 2 + values.shape[1]] = values[:, :_DATA_KEPT]
    return np.nan_to_num(summaries, posinf=0, neginf=0)
