"""Kernels: one step of a Markov chain, which must leave a distribution unchanged."""

from dataclasses import replace

from ...engine.kind import REPRODUCIBILITY, CheckSpec, Kind, Setting, declare
from ...subjects.contract import Contract
from .. import iid, mcmc

_NOW = ("current", "curr", "cur", "old", "prev", "previous", "last")
STATE = (
    *["x", "state", "states", "theta", "thetas", "position", "positions", "xs", "x0", "xt"],
    *_NOW,
    *mcmc.state_names(_NOW, "param", "parameters"),
)
DATA = ("data", "y", "obs", "observed", "observation", "observations", "ys", "yobs")

_TESTS = declare(
    __name__,
    CheckSpec("stationarity", 3, "bound", "As much flows into each region as out of it."),
    CheckSpec("log-density", 1, "bound", "The log-density neither rises nor falls."),
    CheckSpec("likelihood", 1, "bound", "The likelihood neither rises nor falls."),
    CheckSpec("detailed-balance", 1, "bound", "Moves and their reversals are equally frequent."),
    CheckSpec("rank", 1, "exact", "An exact draw's rank within a short chain is uniform."),
)
# The chains' end points are independent draws, whose checks together have this weight.
_END_POINTS = 2
_FACTOR = _END_POINTS / sum(check.weight for check in iid.CHECKS)
_OF_END_POINTS = tuple(
    replace(check, weight=check.weight * _FACTOR, credit=False) for check in iid.CHECKS
)
_MOVEMENT = declare(__name__, CheckSpec("movement", 0, "asymptotic"))
OWN_CHECKS = (*_TESTS, *_MOVEMENT)
# A run from exact starts divides alpha over this table, and any other over that of long chains.
EXACT_CHECKS = (*_TESTS, *_OF_END_POINTS, *_MOVEMENT)

KIND = Kind(
    __name__,
    "Check that one step of an MCMC method keeps its target, and moves.",
    checks=(*EXACT_CHECKS, *mcmc.CHECKS, REPRODUCIBILITY),
    settings=(
        Setting(
            "target", "target", "The stationary law; with --simulate, the prior.", required=True
        ),
        Setting("reversible", "flag", "Test detailed balance and ranks too."),
        Setting("sampler", "trusted", "An exact sampler of the target, for the starting states."),
        Setting("simulate", "trusted", "A function simulate(theta), which draws the data."),
        Setting("loglikelihood", "trusted", "A function loglikelihood(theta, data)."),
        Setting("states", "text", "How many states a call takes.", choices=("one", "batch")),
    ),
    contract=Contract({"x": STATE, "data": DATA, **mcmc.DENSITY_ROLES}, by_position=("x",)),
)
