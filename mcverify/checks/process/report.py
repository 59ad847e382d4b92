"""After the last look: what a pass rules out, and the figures, for each model."""

import math
from collections.abc import Collection

import numpy as np

from ...engine.findings import Findings
from ...stats.counts import Floats, dkw_width
from ...words import counted, number, percent
from . import plots
from .evidence.chain import FEW_VISITS, ChainEvidence
from .evidence.precision import length_tolerance
from .evidence.steps import Bernoulli, Lattice
from .evidence.walk import WalkEvidence
from .hypotheses.isotropy import AllDirections
from .hypotheses.stationarity import occupations
from .innovations import SHOWN
from .paths import Indices

_QUOTED_STATES = 3
# A chance of an end point is quoted only if an unknown start moves it by less than this.
_QUOTED_TOLERANCE = 1e-4


def describe_walk(
    walk: WalkEvidence, failed: Collection[str], alpha: float, findings: Findings
) -> None:
    law = walk.law
    if not failed:
        findings.ruled_out += _walk_ruled_out(walk, alpha)
    findings.plots += plots.of_walk(walk, failed)
    if walk.steps:
        error = math.sqrt(law.covariance[0, 0] / walk.steps) * walk.step
        expected, observed = law.mean[0] * walk.step, walk.measured_drift[0] * walk.step
        findings.compare(law.mean_name(0), expected, observed, error)
    if block := walk.longest_block:
        findings.compare(f"{law.square_name} after {counted(block.n, 'step')}", *block.mean_square)
        if not isinstance(law, Bernoulli):
            rate = 2 * walk.dim * block.n
            findings.compare("diffusion constant", *(v / rate for v in block.mean_square))
    if walk.innovations.n:
        observed, error = walk.innovations.correlations[0], walk.innovations.n**-0.5
        findings.compare("correlation of successive steps", 0, observed, error)


def describe_chain(
    chain: ChainEvidence, failed: Collection[str], alpha: float, findings: Findings
) -> None:
    if not failed:
        findings.ruled_out += _chain_ruled_out(chain, alpha)
    findings.plots += plots.of_chain(chain, failed)

    def compare(before: str, after: str, counts: Indices, law: Floats) -> None:
        """The share of the state whose chance is nearest one half."""
        state, total = int(np.argmin(np.abs(law - 0.5))), counts.sum()
        error = math.sqrt(law[state] * max(0, 1 - law[state]) / total)
        quantity = f"P({before}{chain.name(state)}{after})"
        findings.compare(quantity, law[state], counts[state] / total, error)

    for n, counts in sorted(chain.ends.items()):
        law, tolerance = chain.end_law(n)
        if tolerance < _QUOTED_TOLERANCE and counts.any():
            compare("", f" at step {n}", counts, law)
    visits = chain.transitions.sum(axis=1) * (chain.matrix.max(axis=1) < 1)
    if visits.any():
        busiest = int(np.argmax(visits))
        compare(f"{chain.name(busiest)} to ", "", chain.transitions[busiest], chain.matrix[busiest])
    for each in occupations(chain)[:_QUOTED_STATES]:
        quantity = f"stationary chance of {chain.name(each.state)}"
        findings.compare(quantity, each.expected, each.observed, each.error)


def _walk_ruled_out(walk: WalkEvidence, alpha: float) -> list[str]:
    """Each at about the level `alpha`: by the DKW bound, or else by the normal approximation."""
    law, clauses, z = walk.law, [], math.sqrt(2 * math.log(2 / alpha))
    total = int(walk.kinds.sum())
    if total and isinstance(law, Lattice):
        gap = np.abs(walk.kinds / total - law.chances).max()
        within = _rounded_up(gap + dkw_width(total, alpha / len(law.chances)))
        kind = "a success" if isinstance(law, Bernoulli) else "each kind of step"
        clauses.append(f"the chance of {kind} is within {within} of the target")
    if directions := walk.counts(AllDirections).shortest:
        count, histograms = directions.quartic.n, directions.histograms
        gap = max(np.abs(np.cumsum(v.counts - v.counts.mean())).max() for v in histograms) / count
        within = _rounded_up(gap + dkw_width(count, alpha / len(histograms)) + directions.tolerance)
        clauses.append(f"the CDF of each angle is within {within} of an isotropic one")
    if (innovations := walk.innovations).n:
        gap = np.abs(innovations.correlations[:SHOWN]).max() + z / math.sqrt(innovations.n)
        clauses.append(f"steps up to {SHOWN} apart are correlated by less than {_rounded_up(gap)}")
    if (block := walk.longest_block) and block.mean_square[0]:
        expected, measured, error = block.mean_square
        clauses.append(
            f"the {law.square_name} after {counted(block.n, 'step')} is within about "
            f"{percent((abs(measured - expected) + z * error) / expected)} of {number(expected)}"
        )
    if total and not isinstance(law, Bernoulli):
        within = _rounded_up((length_tolerance(walk.step) + walk.error) * walk.step)
        clauses.append(f"every step has length {number(walk.step)}, to within {within}")
    return clauses


def _chain_ruled_out(chain: ChainEvidence, alpha: float) -> list[str]:
    """By Hoeffding's bound for each entry, taking the number of visits as given."""
    clauses = []
    for n in sorted(chain.ends):
        counts, (law, tolerance) = chain.ends[n], chain.end_law(n)
        gap = np.abs(counts / counts.sum() - law).max() + tolerance
        clauses.append((gap + dkw_width(counts.sum(), alpha / len(law)), n))
    if clauses:
        gap, n = min(clauses)
        return [f"each state's chance at step {n:,} is within {_rounded_up(gap)} of the target"]
    visits = chain.transitions.sum(axis=1)
    rows = np.flatnonzero(visits >= FEW_VISITS)
    if not len(rows):
        return ["no path makes a transition that the matrix forbids"]
    gaps = np.abs(chain.transitions[rows] / visits[rows, None] - chain.matrix[rows]).max(axis=1)
    gaps += [dkw_width(count, alpha / chain.matrix.size) for count in visits[rows]]
    scope = "" if len(rows) == len(visits) else f" from {counted(len(rows), 'well-visited state')}"
    return [f"every transition chance{scope} is within {_rounded_up(gaps.max())} of the matrix"]


def _rounded_up(bound: float) -> str:
    """Two digits of an upper bound."""
    unit = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return number(math.ceil(bound / unit - 1e-9) * unit)
