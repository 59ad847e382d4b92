"""Uniform generators: a stream of independent values, uniform on [0, 1) or on whole numbers."""

from ...engine.kind import CheckSpec, Kind, Setting, declare
from ...subjects.contract import COUNT, Contract

LEVELS = ("basic", "standard")
ROLES = {
    "n": COUNT,
    "state": (
        "state", "x", "s", "x0", "s0", "r0", "i0", "z0", "start", "initial", "initialstate",
        "initialvalue", "startvalue", "previous", "prev", "current",
    ),
}  # fmt: skip

# In the order in which a failure explains the others. Gross faults have p-values so small that
# their weight hardly matters, so most weight goes where a fault can be slight.
CHECKS = declare(
    __name__,
    CheckSpec("range", 0, "exact", "Every value is finite and in range."),
    CheckSpec("cycle", 1, "bound", "The stream does not repeat itself."),
    CheckSpec(
        "seeding", 1, "bound",
        "A seed repeats its stream, and other seeds give unrelated ones.",
    ),
    CheckSpec("mean", 12, "bound", "The mean is 1/2."),
    CheckSpec("too-even", 1, "exact", "The counts vary as much as chance demands."),
    CheckSpec("lagged", 1, "exact", "No value is the sum, product or XOR of two earlier ones."),
    CheckSpec("hyperplanes", 1, "exact", "Consecutive values lie on no common planes."),
    CheckSpec("recurrence", 1, "bound", "No linear recurrence predicts the values."),
    CheckSpec("linear-complexity", 1, "bound", "The bits follow no linear recurrence."),
    CheckSpec("lags", 6, "bound", "No value is correlated with a later one."),
    CheckSpec("uniformity", 6, "exact", "The values are spread evenly, out to both ends."),
    CheckSpec("repeats", 1, "bound", "Values repeat as often as chance demands."),
    CheckSpec("serial", 4, "exact", "Tuples of consecutive values are spread evenly."),
    CheckSpec("bits", 1, "exact", "Each bit is fair, and unrelated to its own past."),
    CheckSpec("runs", 1, "exact", "Values rise and fall as they should."),
    CheckSpec("gap", 1, "exact", "Waits between small values have the right lengths."),
    CheckSpec("maximum-of-t", 1, "exact", "The largest of 8 values has the right law."),
    CheckSpec("weights", 1, "exact", "Counts of small values and of set bits are binomial."),
    CheckSpec("birthday-spacings", 1, "asymptotic", "Spacings between points seldom coincide."),
    CheckSpec("collisions", 1, "bound", "Tuples share small boxes as often as chance demands."),
    CheckSpec("binary-rank", 1, "exact", "Matrices of bits have the right ranks."),
    CheckSpec("parity", 1, "exact", "No few bits of one value predict a bit of a later one."),
    CheckSpec("low-bits", 2, "asymptotic", "The low bits pass the same tests as the high ones."),
    CheckSpec("resolution", 0, "exact"),
)  # fmt: skip

KIND = Kind(
    __name__,
    "Test a stream of uniforms or raw integers, and say what generator it is.",
    checks=CHECKS,
    settings=(
        Setting("level", "text", "basic is for course work. Default: standard.", choices=LEVELS),
        Setting(
            "modulus",
            "integer",
            "Raw integers lie from 0 to below this. Default: inferred.",
            limits=(2, 2**64),
        ),
    ),
    contract=Contract(ROLES),
    takes_data=True,
)
