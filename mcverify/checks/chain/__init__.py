"""Chains: whole runs of an MCMC method, from a function or saved."""

from ...engine.kind import REPRODUCIBILITY, Kind, Setting
from ...subjects.contract import COUNT, Contract
from ..mcmc import CHECKS, DENSITY_ROLES, state_names

START = (
    *["x0", "x", "theta0", "state0", "q0", "start", "init", "initial", "state"],
    *state_names(("init", "initial", "start", "starting"), "val", "guess"),
)
_LENGTH = tuple(name for name in COUNT if name != "stepsize")

KIND = Kind(
    __name__,
    "Check that a whole Markov chain follows its target, and mixes.",
    checks=(*CHECKS, REPRODUCIBILITY),
    settings=(
        Setting("target", "target", "The stationary law, such as 'norm(0, 1)'.", required=True),
        Setting("sampler", "trusted", "An exact sampler of the target."),
    ),
    contract=Contract({"n": _LENGTH, "x0": START, **DENSITY_ROLES}),
    takes_data=True,
)
