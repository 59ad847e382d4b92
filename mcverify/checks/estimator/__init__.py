"""Estimators: one number from n samples, which should approach a true value."""

from ...engine.kind import Kind, Setting
from ...subjects.contract import COUNT, Contract

# What an estimator averages over may be more than single draws.
_WHOLES = tuple(
    before + noun
    for before in ("", "n", "num", "numberof")
    for noun in ("paths", "scenarios", "toys", "games", "calls")
)
RATE = Setting("rate", "number", "The error falls at least as n^-X. Default: 0.5.")
STDERR = Setting("stderr", "flag", "The subject returns (estimate, standard error).")
CONFIDENCE = Setting(
    "confidence", "number", "The subject returns (estimate, low, high) at this level, such as 0.95."
)
MIN_N = Setting("min_n", "integer", "The smallest n to use; the others are 4, 16, ... times it.")

KIND = Kind(
    __name__,
    "Check that an estimate converges to the truth, with honest error bars.",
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
    ),
    contract=Contract({"n": (*COUNT, *_WHOLES)}),
)
