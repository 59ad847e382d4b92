"""Linear congruential generators: exact analysis of (a, c, m), and of code that claims them."""

from ...engine.kind import REPRODUCIBILITY, CheckSpec, Kind, Setting, declare
from ...subjects.contract import Contract
from ..generator import ROLES

# Nothing here is statistical, so no check spends any of alpha.
CHECKS = declare(
    __name__,
    CheckSpec("period", 0, "exact"),
    CheckSpec("spectral", 0, "exact"),
    CheckSpec("recurrence", 0, "exact"),
)

KIND = Kind(
    __name__,
    "Analyse x' = (a x + c) mod m exactly, and check code that claims to follow it.",
    checks=(*CHECKS, REPRODUCIBILITY),
    settings=(
        Setting("a", "integer", "The multiplier.", required=True),
        Setting("c", "integer", "The increment. Default: 0."),
        Setting("m", "integer", "The modulus, up to 2**128.", required=True),
        Setting("start", "integer", "The state to start from. Default: 1."),
    ),
    contract=Contract(
        {
            **ROLES,
            "a": ("a", "multiplier", "mult"),
            "c": ("c", "b", "increment", "inc"),
            "m": ("m", "modulus", "mod", "modulo"),
        }
    ),
    needs_subject=False,
    takes_data=True,
)
