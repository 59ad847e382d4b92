"""Stochastic processes: paths of a random walk, a Bernoulli process or a Markov chain."""

from ...engine.kind import Kind, Setting
from ...subjects.contract import COUNT, SURE_COUNT, Contract

_UNITS = ("timesteps", "moves", "jumps", "hops", "transitions", "days", "periods", "epochs")
_TIME = (
    "t", "nt", "tmax", "maxt", "time", "totaltime", "duration", "horizon", "maxsteps", "walklength",
    "pathlength", *(before + unit for before in ("", "n", "num", "numberof") for unit in _UNITS),
)  # fmt: skip
# Beside the number of steps, these mean the length of one.
_NOT_COUNTS = ("stepsize", "stepssize")

KIND = Kind(
    __name__,
    "Check the paths of a random walk, a Bernoulli process or a Markov chain.",
    settings=(
        Setting("target", "target", "The model, such as 'RandomWalk(dim=2)'.", required=True),
        Setting("steps", "integer", "The steps behind each end point, or to ask of each call."),
    ),
    contract=Contract(
        {"n": tuple(name for name in (*COUNT, *_TIME) if name not in _NOT_COUNTS)},
        last_resort=SURE_COUNT,
    ),
    takes_data=True,
)
