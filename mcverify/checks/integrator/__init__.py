"""Integrators: routines that are handed an integrand, a domain and a count."""

from ...engine.kind import REPRODUCIBILITY, Kind, Setting
from ...subjects.contract import COUNT, Contract
from ..estimator import CHECKS, CONFIDENCE, MIN_N, RATE, STDERR, TOLERANCE, UNBIASED


def _ends(*words: str) -> tuple[str, ...]:
    """Spellings such as ``lower``, ``xmin``, ``lowerbounds`` and ``minx``."""
    forms = ("{}", "{}s", "x{}", "{}x", "{}bound", "{}bounds", "{}limit", "{}limits", "{}lim")
    return tuple(form.format(word) for word in words for form in forms)


_ROLES = {
    "f": ("f", "func", "fun", "fn", "function", "integrand", "fx", "funct", "fcn"),
    "n": (*COUNT, "ncalls", "calls", "nintervals", "intervals", "subintervals"),
    "a": ("a", "xa", "xl", "lb", *_ends("lower", "low", "lo", "min", "left", "start")),
    "b": ("b", "xb", "xu", "ub", *_ends("upper", "high", "hi", "max", "right", "stop", "end")),
    "bounds": (
        "bounds", "limits", "lims", "box", "domain", "region", "ranges", "interval", "boundaries",
        "xlim", "xlims", "xrange",
    ),
    "dim": ("dim", "d", "ndim", "dims", "ndims", "dimension", "dimensions", "ndimensions"),
    "fmax": ("fmax", "ymax", "maxf", "maxy", "height", "maxheight", "fupper"),
    "fmin": ("fmin", "ymin", "minf", "miny", "flower"),
}  # fmt: skip
# These test claims that an integrator cannot make.
_UNCLAIMED = ("variance", "reduction", "chebyshev", "hoeffding")

KIND = Kind(
    __name__,
    "Check a routine such as integrate(f, a, b, n) on integrands with known integrals.",
    checks=(*(check for check in CHECKS if check.name not in _UNCLAIMED), REPRODUCIBILITY),
    settings=(
        Setting(
            "dim",
            "integer",
            "Use only this dimension. Default: all that it accepts.",
            limits=(1, 10),
        ),
        Setting("positive", "flag", "Use no integrand with negative values."),
        RATE,
        STDERR,
        CONFIDENCE,
        MIN_N,
        TOLERANCE,
        UNBIASED,
    ),
    contract=Contract(_ROLES, required=("f",), by_position=("f", "a", "b", "n")),
)
