"""The outcome of one test of a stream, and the levels at which it is a failure."""

from dataclasses import dataclass
from typing import Literal

from ...engine.outcome import Outcome

# The lowest level at which a finding is a failure. At any other it is a warning.
Harm = Literal["basic", "standard", "never"]

DEPENDENT = "Values depend on those before them: the state is too small or too little mixed."
UNEVEN = "The values are not uniform. Is the scaling right, and is every remainder equally likely?"
# Tolerance: with fewer levels, the mean of k / levels is off by more than 0.002.
MIN_LEVELS = 2**8
# Tolerance: a few seconds of simulation use up a shorter period, so it fails at every level.
MIN_PERIOD = 2**24
# Tolerance: a linear generator with no more states than this fails at level standard, as a few
# million birthday spacings show its lattice.
FEW_STATES = 2**60


@dataclass(frozen=True)
class StreamOutcome(Outcome):
    """`identity` says which generator this is, and `normal` is that of planes that were found."""

    harm: Harm = "standard"
    identity: str = ""
    normal: tuple[int, ...] | None = None


NOTHING = StreamOutcome(1.0)
