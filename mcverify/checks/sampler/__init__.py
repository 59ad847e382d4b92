"""Samplers: independent draws from a stated distribution."""

from ...engine.kind import REPRODUCIBILITY, CheckSpec, Kind, Setting, declare
from .. import iid

OWN_CHECKS = declare(
    __name__,
    CheckSpec("small-calls", 0.5, "bound", "Many small calls give the same law as a large one."),
    CheckSpec("between-calls", 0.5, "bound", "Calls are independent of each other."),
    CheckSpec("acceptance", 0.3, "bound", "The acceptance rate agrees with theory."),
)

KIND = Kind(
    __name__,
    "Check that independent draws follow a distribution.",
    checks=(*iid.CHECKS, *OWN_CHECKS, REPRODUCIBILITY),
    settings=(
        Setting("target", "target", "The distribution, such as 'gamma(a=0.3)'.", required=True),
        Setting("acceptance", "number", "The rate in theory, for a subject that returns one."),
    ),
    takes_data=True,
)
