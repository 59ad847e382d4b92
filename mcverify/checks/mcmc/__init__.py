"""The library of Markov chain Monte Carlo, for kernels and for chains.

It holds states, densities, the statistics of a state, exact starts and fault models. It also holds
the checks of long chains below, by which a kernel without exact starts is judged too.
"""

from ...engine.kind import CheckSpec, declare

_DENSITIES = ["pdf", "pmf", "density", "prob", "probability", "posterior"]
_DENSITIES += [f"{a}{b}" for a in ("target", "unnormalized", "unnormalised") for b in _DENSITIES]
_LOGS = [log + name for log in ("log", "ln") for name in (*_DENSITIES, "p", "f", "pi", "post")]
_LOGS += ["logtarget", *(f"target{name}" for name in _LOGS)]
_FUNCTION = ("", "fn", "func", "function")
# A bare `target`, `f` or `p` could be either, so it is neither.
DENSITY_ROLES = {
    "pdf": tuple(name + suffix for name in _DENSITIES for suffix in _FUNCTION),
    "logpdf": tuple(name + suffix for name in _LOGS for suffix in _FUNCTION),
}
_STATES = ("x", "state", "theta", "position", "pos", "point", "sample", "value", "params")


def state_names(qualifiers: tuple[str, ...], *nouns: str) -> list[str]:
    """Parameters that name a state, such as ``currentx`` and ``thetaold``, with more `nouns`."""
    return [name for a in qualifiers for b in (*_STATES, *nouns) for name in (a + b, b + a)]


# A chain that fails one of these has no stationary law, so it gets no further check.
PATH_CHECKS = declare(
    __name__,
    CheckSpec("support", 0.1, "exact", "Every state is one that the target can take."),
    CheckSpec("escape", 1, "asymptotic", "The chain does not run off."),
)
LAW_CHECKS = declare(
    __name__,
    CheckSpec(
        "fit", 4, "asymptotic", "The chain fits the target, its autocorrelation allowed for."
    ),
    CheckSpec("log-density", 1, "asymptotic", "The log-density is as high as it should be."),
    CheckSpec(
        "truncation", 0.5, "asymptotic", "The chain stops at no bound that the target lacks."
    ),
    CheckSpec("stein", 2, "asymptotic", "Stein's identity holds."),
    CheckSpec("mixing", 0, "asymptotic"),
    CheckSpec("rejections", 0, "asymptotic"),
)
CHECKS = (*PATH_CHECKS, *LAW_CHECKS)
