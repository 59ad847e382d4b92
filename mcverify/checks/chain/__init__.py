"""Chains: whole runs of an MCMC method, from a function or saved."""

from ...engine.kind import Kind, Setting
from ...subjects.contract import COUNT, Contract
from ..kernel import DENSITY_ROLES

_FIRST = ["init", "initial", "start", "starting"]
_STATES = [
    "x",
    "state",
    "theta",
    "position",
    "pos",
    "point",
    "value",
    "val",
    "guess",
    "sample",
    "params",
]
START = (
    *["x0", "x", "theta0", "state0", "q0", "start", "init", "initial", "state"],
    *(name for a in _FIRST for b in _STATES for name in (a + b, b + a)),
)
_LENGTH = tuple(name for name in COUNT if name != "stepsize")

KIND = Kind(
    __name__,
    "Check that a whole Markov chain follows its target, and mixes.",
    settings=(
        Setting("target", "target", "The stationary law, such as 'norm(0, 1)'.", required=True),
        Setting("sampler", "trusted", "An exact sampler of the target."),
    ),
    contract=Contract({"n": _LENGTH, "x0": START, **DENSITY_ROLES}),
    takes_data=True,
)
