"""Uniform generators: a stream of independent values, uniform on [0, 1) or on whole numbers."""

from ...engine.kind import Kind, Setting
from ...subjects.contract import COUNT, Contract

LEVELS = ("basic", "standard")
ROLES = {
    "n": COUNT,
    "state": (
        "state", "x", "s", "x0", "s0", "r0", "i0", "z0", "start", "initial", "initialstate",
        "initialvalue", "startvalue", "previous", "prev", "current",
    ),
}  # fmt: skip

KIND = Kind(
    __name__,
    "Test a stream of uniforms or raw integers, and say what generator it is.",
    settings=(
        Setting("level", "text", "basic is for course work. Default: standard.", choices=LEVELS),
        Setting("modulus", "integer", "Raw integers lie from 0 to below this. Default: inferred."),
    ),
    contract=Contract(ROLES),
    takes_data=True,
)
