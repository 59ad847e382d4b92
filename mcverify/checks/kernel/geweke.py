"""Starts for Bayesian code, by the joint distribution test of Geweke (2004).

A parameter from the prior, with data simulated from it, is an exact draw of their posterior.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, SubjectError
from ...options import MAX_TIMEOUT, Options, derive_seed
from ...stats.counts import Floats
from ...subjects.callee import Callee
from ...subjects.contract import Contract
from ...subjects.local import Local
from ...targets.law import Law
from ..mcmc.starts import Starts, States
from ..mcmc.states import StateSpace
from ..mcmc.statistics import Projections, coordinate_names, robust_units
from . import DATA, STATE

LIKELIHOOD = "the log-likelihood"
_DATA_KEPT = 32
_ROLES = {"x": (*STATE, "params", "parameters"), "data": DATA}


class GewekeStarts(Starts):
    """A kernel that ignores the data keeps the prior too, so further statistics involve the data.

    They are the likelihood, and the residuals of the parameter's linear regression on the data.
    """

    pilot_size = 2**12

    def __init__(
        self, law: Law, options: Options, sampler: object, simulate: object, loglikelihood: Any
    ) -> None:
        self._space = StateSpace(law.shape, law.labels)
        self._simulate = _trusted(simulate, "simulate", options, ("x",))
        self._likelihood = loglikelihood and _trusted(
            loglikelihood, "loglikelihood", options, ("data", "x")
        )
        super().__init__(law, options, sampler)
        self.ignored = frozenset(super().statistics(self.pilot))
        assert self.pilot.summaries is not None
        self._units = robust_units(self.pilot.summaries)
        x = self.pilot.x.reshape(len(self.pilot), -1)
        self._weights = np.linalg.lstsq(self._predictors(self.pilot), x, rcond=1e-9)[0]
        names = [
            f"{name} less its prediction from the data" for name in coordinate_names(law.shape)
        ]
        self._residuals = Projections(
            self._residual(self.pilot), names, self.pairs, ", given the data"
        )

    def draw(self, count: int) -> States:
        x = super().draw(count).x
        data = self._simulate(self._space.forms()[0](x), None)
        return States(x, data, _summaries(data))

    def statistics(self, batch: States) -> dict[str, Floats]:
        found = super().statistics(batch) | self._residuals.columns(self._residual(batch))
        if self._likelihood:
            values = self._likelihood(self._space.forms()[0](batch.x), batch.data)
            try:
                logs = np.array(values, float).reshape(len(batch), -1).sum(axis=1)
            except (TypeError, ValueError):
                raise InputError("loglikelihood must return a number.") from None
            found[LIKELIHOOD] = np.where(np.isnan(logs), -np.inf, logs)
        return found

    def _predictors(self, batch: States) -> Floats:
        assert batch.summaries is not None
        standard = (batch.summaries - self._units[0]) / self._units[1]
        return np.column_stack([standard, np.ones(len(batch))])

    def _residual(self, batch: States) -> Floats:
        return batch.x.reshape(len(batch), -1) - self._predictors(batch) @ self._weights


def _trusted(
    function: Any, what: str, options: Options, roles: tuple[str, ...]
) -> Callable[..., Any]:
    """A part of the user's model, as a function of many states. Its errors are bad input."""
    if not callable(function):
        raise InputError(f"{what} must be a function; got {function!r}.")
    own = Options(derive_seed(options.seed, what), timeout=MAX_TIMEOUT)
    contract = Contract({role: _ROLES[role] for role in roles}, roles, ("x",))
    local = Local(function, contract, {}, own)

    def apply(states: Sequence[Any], data: Sequence[Any] | None) -> Any:
        try:
            return local.run(_apply, states=states, data=data)
        except SubjectError as error:
            raise InputError(f"In {what}: {error}") from None

    return apply


def _apply(callee: Callee, states: Sequence[Any], data: Sequence[Any] | None) -> list[Any]:
    if data is None:
        return list(map(callee.caller("x"), states))
    return list(map(callee.caller("x", "data"), states, data))


def _summaries(data: Sequence[Any]) -> Floats:
    """The first numbers of each data set, their mean and spread; nothing of irregular data."""
    summaries = np.zeros((len(data), _DATA_KEPT + 2))
    try:
        values = np.array(data, float).reshape(len(data), -1)
    except (TypeError, ValueError):
        return summaries
    summaries[:, 0], summaries[:, 1] = values.mean(axis=1), values.std(axis=1)
    summaries[:, 2 : 2 + values.shape[1]] = values[:, :_DATA_KEPT]
    return np.nan_to_num(summaries, posinf=0, neginf=0)
