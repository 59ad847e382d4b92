"""After a generator's last look: what a pass rules out, the figures, the grid and the plots."""

import math

import numpy as np

from ... import words
from ...assumptions import Assumption
from ...engine.findings import Findings
from ...stats.counts import dkw_width
from .battery import Battery
from .confirmation import Confirmation
from .faults import Diagnosis, ks_distance
from .grid import Grid
from .hypotheses.cycle import Cycle
from .hypotheses.lags import Lags
from .hypotheses.mean import Mean
from .outcome import MIN_LEVELS
from .plots import correlation_plot, density_plot, tuples_plot

# Tolerance: with fewer levels a few million fractions contain equal ones, which earns a warning.
_FULL_LEVELS = 2**40


def add(findings: Findings, battery: Battery, diagnosis: Diagnosis, *, printed: bool) -> None:
    """The bounds on what a pass rules out each hold with a confidence of 1 - alpha."""
    found, alpha, n = diagnosis.found, battery.options.alpha, battery.n
    figures = {name: found[name].details for name in diagnosis.kept}
    findings.details["structure"] = {name: each for name, each in figures.items() if each}
    counts, sums = battery.high.histogram, battery.counts(Lags)
    correlations = sums.correlations
    distance = ks_distance(battery) + dkw_width(n, alpha) + 1 / len(counts)
    lags = len(correlations) - 1
    spread = math.sqrt(2 * math.log(2 * lags / alpha) / sums.pairs[lags])
    findings.ruled_out += [
        f"the CDF is within {words.number(distance)} of the uniform's",
        f"no correlation at lags 1 to {lags:,} exceeds about "
        f"{words.number(np.abs(correlations[1:]).max() + spread)}",
        f"there is no cycle shorter than {battery.counts(Cycle).ruled_out:,} values",
    ]
    if battery.seeds and battery.seeds.hurried:
        findings.notes.append(
            f"Seeds were compared at every distance up to {battery.seeds.searched:,} only. Raise "
            "the timeout for more."
        )
    findings.compare("mean", 0.5, battery.counts(Mean).value, (12 * n) ** -0.5)
    findings.compare("variance", 1 / 12, correlations[0] / 12, (180 * n) ** -0.5)
    findings.compare("correlation at lag 1", 0.0, correlations[1], n**-0.5)

    normal = found["hyperplanes"].normal if "hyperplanes" in found else None
    pictured = ("hyperplanes", "recurrence", "serial", "cycle")
    tuples = tuples_plot(battery.first.high[:4096].astype(float) / 2**32, normal, pictured)
    if "cycle" in found:
        findings.plots.append(tuples)
        return
    histogram = density_plot(counts, alpha)
    if diagnosis.uneven:
        findings.plots += [histogram, tuples]
    else:
        lag = found["lags"].lag if "lags" in found else 1
        findings.plots += [tuples, histogram, correlation_plot(correlations, lag, spread)]
    _describe_grid(battery.first.grid, findings, printed=printed)
    if not battery.first.grid.stride and np.any(battery.first.raw != battery.first.raw.clip(0, 1)):
        findings.warnings.append("Rounding has carried some values just outside [0, 1].")


def add_rounding(findings: Findings, confirmation: Confirmation) -> None:
    if confirmation.excused:
        findings.warnings.append(
            f"The values are uneven on their grid, as {', '.join(confirmation.excused)} would "
            f"show, but by no more than a rounding to {words.number(confirmation.spacing.step)} "
            "explains. Test the raw integers to rule out a bias of that size."
        )


def _describe_grid(grid: Grid, findings: Findings, *, printed: bool) -> None:
    findings.details["grid"] = {"levels": grid.levels, "first": grid.first, "stride": grid.stride}
    said = f"The values are {grid}"
    if grid.stride and not grid.estimated:
        findings.notes.append(f"The values were tested as {grid}.")
    else:
        remedy = "State `modulus` to declare their range." if grid.stride else ""
        findings.assumed.append(Assumption(f"the values are {grid}", remedy))
    if grid.stride:
        if grid.stride > 1:
            findings.warnings.append(f"{said}, so their remainders are not uniform.")
        elif grid.estimated and grid.levels < MIN_LEVELS and not findings.failed:
            findings.warnings.append(f"{said}, and no more. If that is meant, state the modulus.")
    elif grid.levels < _FULL_LEVELS and not findings.failed:
        bits = f"{math.log2(grid.levels):.0f}"
        said += f", a resolution of {bits} bits. That limits how far a sampler's tails can reach."
        (findings.notes if printed else findings.warnings).append(said)
