"""Kernels: one step of a Markov chain, which must leave a distribution unchanged."""

from ...engine.kind import Kind, Setting
from ...subjects.contract import Contract

_STATES = [
    "x",
    "state",
    "theta",
    "position",
    "pos",
    "point",
    "sample",
    "value",
    "param",
    "params",
    "parameters",
]
_NOW = ["current", "curr", "cur", "old", "prev", "previous", "last"]
STATE = (
    *["x", "state", "states", "theta", "thetas", "position", "positions", "xs", "x0", "xt"],
    *_NOW,
    *(name for a in _NOW for b in _STATES for name in (a + b, b + a)),
)
_DENSITIES = ["pdf", "pmf", "density", "prob", "probability", "posterior"]
_DENSITIES += [f"{a}{b}" for a in ("target", "unnormalized", "unnormalised") for b in _DENSITIES]
_LOGS = [log + name for log in ("log", "ln") for name in (*_DENSITIES, "p", "f", "pi", "post")]
_LOGS += ["logtarget", *(f"target{name}" for name in _LOGS)]
_FUNCTION = ("", "fn", "func", "function")
# A bare `target`, `f` or `p` could be either, so it is neither.
DENSITY_ROLES = {
    "pdf": tuple(name + suffix for name in _DENSITIES for suffix in _FUNCTION),
    "logpdf": tuple(name + suffix for name in _LOGS for suffix in _FUNCTION),
}
DATA = ("data", "y", "obs", "observed", "observation", "observations", "ys", "yobs")

KIND = Kind(
    __name__,
    "Check that one step of an MCMC method keeps its target, and moves.",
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
    contract=Contract({"x": STATE, "data": DATA, **DENSITY_ROLES}, by_position=("x",)),
)
