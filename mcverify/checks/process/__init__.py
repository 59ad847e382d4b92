"""Stochastic processes: paths of a random walk, a Bernoulli process or a Markov chain."""

from ...engine.kind import REPRODUCIBILITY, CheckSpec, Kind, Setting, declare
from ...subjects.contract import COUNT, SURE_COUNT, Contract

_UNITS = ("timesteps", "moves", "jumps", "hops", "transitions", "days", "periods", "epochs")
_TIME = (
    "t", "nt", "tmax", "maxt", "time", "totaltime", "duration", "horizon", "maxsteps", "walklength",
    "pathlength", *(before + unit for before in ("", "n", "num", "numberof") for unit in _UNITS),
)  # fmt: skip
# Beside the number of steps, these mean the length of one.
_NOT_COUNTS = ("stepsize", "stepssize")
_MAX_STEPS = 10**9

_CHECKS = declare(
    __name__,
    CheckSpec("support", 0.1, "exact", "Every step and state is one that the model allows."),
    CheckSpec("start", 0.3, "bound", "The paths start as the model says."),
    CheckSpec("step-law", 3, "bound", "Each kind of step is as frequent as it should be."),
    CheckSpec("transitions", 3, "bound", "The transition frequencies fit the matrix."),
    CheckSpec("isotropy", 2, "bound", "No direction is favoured."),
    CheckSpec("drift", 1, "bound", "The mean step fits."),
    CheckSpec("independence", 2, "bound", "No step depends on those before it."),
    CheckSpec("markov-property", 2, "bound", "The next state depends on the present one alone."),
    CheckSpec("autocorrelation", 1, "bound", "The autocorrelation fits at every lag tried."),
    CheckSpec("stationarity", 1, "bound", "The law of a step is the same at all times and places."),
    CheckSpec(
        "chapman-kolmogorov", 1, "bound", "Transitions over several steps fit the matrix's powers."
    ),
    CheckSpec("diffusion", 1, "bound", "The mean square displacement grows as it should."),
    CheckSpec("end-point", 1, "bound", "The end points follow their law."),
    CheckSpec("between-paths", 0.5, "bound", "The paths are independent of each other."),
    CheckSpec("repeats", 0.1, "bound", "No long stretch of steps occurs twice."),
)

KIND = Kind(
    __name__,
    "Check the paths of a random walk, a Bernoulli process or a Markov chain.",
    checks=(*_CHECKS, REPRODUCIBILITY),
    settings=(
        Setting("target", "target", "The model, such as 'RandomWalk(dim=2)'.", required=True),
        Setting(
            "steps",
            "integer",
            "The steps behind each end point, or to ask of each call.",
            limits=(1, _MAX_STEPS),
        ),
    ),
    contract=Contract(
        {"n": tuple(name for name in (*COUNT, *_TIME) if name not in _NOT_COUNTS)},
        last_resort=SURE_COUNT,
    ),
    takes_data=True,
)
