"""Estimators: one number from n samples, which should approach a true value."""

from ...engine.kind import REPRODUCIBILITY, CheckSpec, Kind, Setting, declare
from ...subjects.contract import COUNT, Contract

# Further names for n, where each sample is made of many draws.
_SAMPLE_COUNTS = tuple(
    before + noun
    for before in ("", "n", "num", "numberof")
    for noun in ("paths", "scenarios", "toys", "games", "calls")
)
RATE = Setting("rate", "number", "The error falls at least as n^-X. A pass needs 0.5 by default.")
STDERR = Setting("stderr", "flag", "The subject returns (estimate, standard error).")
CONFIDENCE = Setting(
    "confidence", "number", "The subject returns (estimate, low, high) at this level, such as 0.95."
)
MIN_N = Setting(
    "min_n",
    "integer",
    "The smallest n to use; the others are 4, 16, ... times it.",
    limits=(1, 10**7),
)
TOLERANCE = Setting(
    "tolerance", "number", "A pass needs the bias below this share of the truth. Default: 0.1."
)
UNBIASED = Setting("unbiased", "flag", "A bias at any n fails.")

# The order matters: most checks are made only if `bias` has passed, or if nothing has failed.
CHECKS = declare(
    __name__,
    CheckSpec("bias", 4, "asymptotic", credit=True),
    CheckSpec("small-bias", 1, "asymptotic", warns=True),
    CheckSpec("rate", 1, "asymptotic"),
    CheckSpec("tails", 0, "exact"),
    CheckSpec("variance", 1, "asymptotic"),
    CheckSpec("stderr", 1, "asymptotic"),
    CheckSpec("reduction", 1, "asymptotic"),
    CheckSpec("coverage", 1, "asymptotic"),
    CheckSpec("small-coverage", 0.5, "bound", warns=True),
    CheckSpec("chebyshev", 1, "asymptotic"),
    CheckSpec("hoeffding", 1, "asymptotic"),
    CheckSpec("normality", 0.5, "asymptotic"),
)

KIND = Kind(
    __name__,
    "Check that an estimate converges to the truth, with honest error bars.",
    checks=(*CHECKS, REPRODUCIBILITY),
    settings=(
        Setting("truth", "number", "The true value, such as 'pi' or 'e - 1'.", required=True),
        Setting("variance", "number", "The variance per sample: n times that of the estimate."),
        Setting("bounds", "value", "The range of the values that are averaged, such as '0, 4'."),
        RATE,
        STDERR,
        CONFIDENCE,
        Setting("baseline", "subject", "Another estimator of the same value, to compare with."),
        Setting("reduction", "number", "The baseline has at least X times the subject's variance."),
        MIN_N,
        TOLERANCE,
        UNBIASED,
    ),
    contract=Contract({"n": (*COUNT, *_SAMPLE_COUNTS)}),
)
