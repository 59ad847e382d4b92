"""After the last look at long chains: what is ruled out, the usual figures and the plots."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...assumptions import Assumption
from ...engine.findings import Findings
from ...engine.look import Look
from ...engine.schedule import is_in_doubt
from ...stats.autocorrelation import bulk_size_and_rhat, effective_size
from ...targets.law import Law
from ...words import amount, counted, percent
from . import plots
from .evidence import Chains
from .hypotheses.stein import variance_error
from .mixing import moved
from .precision import assumed_of
from .statistics import coordinate_names, robust_units

# Ranking takes a fifth of a second for a million numbers, so of many coordinates the slowest do.
_RANKED = 2**22
_PLOTTED = 2**18
_ALL_MODES = Assumption(
    "the target has no mode that the chain never visits",
    "There are no exact draws of it: give a sampler to rule that out.",
)


def add(findings: Findings, chains: Chains, look: Look, alpha: float) -> None:
    if not look.failed and look.verdict("rejections") is None:
        if chains.like_accepted_moves:
            findings.notes.append(
                "No state is ever repeated. If this is Metropolis, unthinned, its rejected steps "
                "are not recorded, and the bias is too small to show in so few draws."
            )
        elif is_in_doubt(look.smallest_pvalue):
            findings.notes.append("A check came near to failing. A longer chain would settle that.")
    if not chains.too_short:
        _describe(findings, chains)
    if chains.mixing is not None:
        _rounding(findings, chains)
    if not look.failed:
        _rule_out(findings, chains, look, alpha)


def _rounding(findings: Findings, chains: Chains) -> None:
    findings.assumed += assumed_of(chains.roundings, coordinate_names(chains.law.shape))
    short = [r for r in chains.roundings if r.form in ("half", "bfloat") and r.scale]
    if short:
        findings.warnings.append(
            f"The states are {short[0]}, which is coarse. A fault within that rounding cannot show."
        )


def _rule_out(findings: Findings, chains: Chains, look: Look, alpha: float) -> None:
    """The band on the CDF is that of Dvoretzky, Kiefer and Wolfowitz, at the effective size."""
    names = coordinate_names(chains.law.shape)
    if chains.comparison is not None:
        band = math.sqrt(math.log(2 * len(names) / alpha) / (2 * chains.comparison.effective))
        whose = "each coordinate's" if chains.law.shape else "the"
        within = chains.comparison.distance(names) + band
        findings.ruled_out.append(f"{whose} CDF is within about {within:.2g} of the target")
    elif "stein" in look.outcomes:
        within = -special.ndtri(alpha / 2 / len(names)) * variance_error(look)
        findings.ruled_out.append(
            f"the variance along each axis is within about {100 * within:.2g}% of the target's, "
            "in the region that the chain visits"
        )
        findings.assumed.append(_ALL_MODES)


def _describe(findings: Findings, chains: Chains) -> None:
    """No verdict rests on these figures. Chains that never settle get only a trace."""
    law, burn_in, exact = chains.law, chains.burn_in, chains.reference.all_drawn
    x = chains.values.reshape(*chains.values.shape[:2], -1)
    kept, names = x[:, burn_in:], coordinate_names(law.shape)
    rate = float(moved(kept).mean())
    findings.details |= {"chains": len(x), "steps": x.shape[1], "acceptance_rate": rate}
    if chains.mixing is None or not rate:
        findings.plots.append(plots.trace(x[..., 0], names[0], 0))
        return
    chosen = _slowest_first(kept)[: max(1, _RANKED // kept[..., 0].size)]
    figures = {i: bulk_size_and_rhat(kept[..., i]) for i in sorted(chosen)}
    worst = min(figures, key=lambda i: figures[i][0])
    size, rhat = figures[worst][0], max(rhat for _, rhat in figures.values())
    findings.details |= {
        "burn_in": burn_in,
        "ess": size,
        "rhat": rhat,
        "coordinates": {names[i]: {"ess": e, "rhat": r} for i, (e, r) in figures.items()},
    }
    findings.notes.append(
        f"In {counted(len(x), 'chain')} of {x.shape[1]:,} states, less a burn-in of {burn_in:,}: "
        f"effective sample size {amount(size)}, split rank R-hat {rhat:.3f}, acceptance rate "
        f"{percent(rate)}."
    )
    shown = kept[:, :: -(-kept[..., 0].size // _PLOTTED), worst].astype(float)
    findings.plots += [
        plots.trace(x[..., worst], names[worst], burn_in),
        plots.close_up(kept[0, :, worst], names[worst], burn_in),
        plots.correlations(kept[..., worst], names[worst], size),
        plots.ranks(shown, names[worst], size),
    ]
    if exact is not None:
        expected = exact.reshape(len(exact), -1).astype(float)
        thinned = kept[:, :: -(-kept.size // _PLOTTED)].reshape(-1, x.shape[2]).astype(float)
        gaps = (
            np.abs(np.subtract(robust_units(thinned), robust_units(expected)))
            / robust_units(expected)[1]
        )
        at = int(np.argmax(gaps.max(axis=0)))
        findings.plots.insert(
            0, plots.histogram(thinned[:, at], expected[:, at], names[at], law.discrete, size)
        )
        _compare(findings, kept[..., worst], expected[:, worst], names[worst], law)


def _slowest_first(x: NDArray[Any]) -> list[int]:
    recent = x[:, -(2**12) :].astype(float)
    jumps = np.mean(np.diff(recent, axis=1) ** 2, axis=(0, 1))
    return np.argsort(jumps / np.maximum(recent.var(axis=(0, 1)), 1e-300), kind="stable").tolist()


def _compare(findings: Findings, x: NDArray[Any], exact: NDArray[Any], name: str, law: Law) -> None:
    """Only a law with a CDF has a theory to put beside the measurement."""
    marginal: Any = law
    if law.shape:
        marginals = getattr(law, "marginals", None)
        marginal = marginals and marginals[coordinate_names(law.shape).index(name)]
    if not hasattr(marginal, "cdf"):
        return
    quantiles = np.quantile(exact, [0.1, 0.5], method="lower")
    for point in sorted({float(f"{q:.3g}") for q in quantiles}):
        below = (x[:, :: -(-x.size // _PLOTTED)] <= point).astype(float)
        quantity = f"P({name} <= {marginal.show(point) or f'{point:g}'})"
        error = below.std() / math.sqrt(effective_size(below))
        findings.compare(quantity, float(marginal.cdf(np.array([point]))[0]), below.mean(), error)
