"""What the parameters alone decide: the period, the Hull-Dobell conditions, the spectral test.

Nothing here is statistical. Each figure is exact, so no share of alpha is spent.
"""

import math
from typing import Any

import numpy as np

from ... import words
from ...result import Check, Layer, Plot, Verdict
from ...stats import lattice
from ...stats.congruence import Lcg, factors
from ..findings import Findings
from ..generator.outcome import MIN_PERIOD
from ..generator.phrases import both_ways, combination, plane_count, whole
from ..generator.plots import POINTS, tuples_plot

DIMENSIONS = range(2, 9)
# Knuth passes a multiplier whose mu is at least 0.1 in 2 to 6 dimensions. One in five picked at
# random misses that, and so do some with long and harmless service, so a miss is a warning. Ten
# times lower is a failure; RANDU has 0.00001.
FAIR_MU, FAIR_DIMENSIONS, MIN_MU = 0.1, range(2, 7), 0.01


def period(lcg: Lcg, start: int, findings: Findings) -> Check:
    """Fail a short cycle, and warn of one that is shorter than it need be."""
    lead_in, length = lcg.cycle(start)
    longest, conditions = lcg.longest_period, lcg.hull_dobell()
    figures = {"period": length, "pre_period": lead_in, "longest_period": longest}
    findings.details.update(figures, hull_dobell=conditions)
    said = f"From the state {start} the period is {both_ways(length)}"
    if lead_in:
        said += f", after {words.counted(lead_in, 'step')} that never come again"
    if length < longest:
        said += f", where {whole(longest)} is possible. {_why_short(lcg, start, conditions)}"
    elif lcg.c:
        said += ", the full period: the Hull-Dobell conditions hold."
    else:
        said += ", the longest possible with c = 0 (Hull-Dobell needs c coprime to m)."

    if length < MIN_PERIOD:
        said += f" A simulation soon uses that up: at least {whole(MIN_PERIOD)} is needed."
        return Check("period", Verdict.FAIL, said, details=figures)
    (findings.warnings if length < longest else findings.notes).append(said)
    findings.ruled_out.append(f"no state repeats within {whole(length)} steps")
    return Check("period", Verdict.PASS, said, details=figures)


def _why_short(lcg: Lcg, start: int, conditions: dict[str, bool]) -> str:
    a, c, m = lcg.a, lcg.c, lcg.m
    if c == 0:
        if math.gcd(a, m) > 1:
            return f"The multiplier shares the factor {math.gcd(a, m)} with m."
        if start == 0:
            return "With c = 0 the state 0 is never left."
        if math.gcd(start, m) > 1:
            return f"The starting state shares the factor {math.gcd(start, m)} with m."
        if m.bit_count() == 1:
            return f"With c = 0, a mod 8 must be 3 or 5, and it is {a % 8}."
        return "With c = 0 the multiplier must be a primitive element modulo m, and it is not."
    missing = " or ".join(str(p) for p in factors(m) if (a - 1) % p)
    reasons = (
        f"c and m must be coprime, but share the factor {math.gcd(c, m)}",
        f"every prime factor of m must divide a - 1, which is no multiple of {missing}",
        "4 divides m, so it must divide a - 1, but does not",
    )
    broken = [why for why, holds in zip(reasons, conditions.values(), strict=True) if not holds]
    return f"The Hull-Dobell conditions break: {'; '.join(broken)}."


def spectral(lcg: Lcg, start: int, findings: Findings) -> Check:
    """Fail a multiplier whose tuples lie on far fewer planes than its modulus allows."""
    states = lcg.states(lcg.jump(start, lcg.m.bit_length()), POINTS + max(DIMENSIONS))
    rows = [_spectral_row(lcg, dim, states) for dim in DIMENSIONS]
    findings.details.update(lattice_modulus=lcg.lattice_modulus, spectral=rows)
    findings.notes.append(_table(rows))

    bad = [row for row in rows if row["mu"] < MIN_MU]
    weak = [row for row in rows if row["mu"] < FAIR_MU and row["dimension"] in FAIR_DIMENSIONS]
    # The lowest dimension that is at fault is the easiest to picture.
    shown = (bad or weak or [min(rows, key=lambda row: row["merit"])])[0]
    said = _planes(shown, lcg, states)
    if weak and not bad:
        findings.warnings.append(f"{said} Knuth asks for mu of at least {FAIR_MU}.")
    merits = [row["merit"] for row in rows]
    findings.ruled_out.append(
        f"the figure of merit is at least {min(merits):.3f} in 2 to 8 dimensions, of a possible 1"
    )
    u = np.array([x / lcg.m for x in states])
    layers = [Layer("bars", list(DIMENSIONS), merits)]
    if bad:
        dimensions, heights = ([row[key] for row in bad] for key in ("dimension", "merit"))
        layers.append(Layer("bars", dimensions, heights, label="fails", role="fault"))
    findings.plots += [
        tuples_plot(u, shown["shortest_vector"] if bad else None, ("spectral",)),
        Plot("The spectral test", "dimension", "figure of merit", tuple(layers), ("spectral",)),
    ]
    if bad:
        said += f" The multiplier is poor: mu must be at least {MIN_MU}."
    return Check("spectral", Verdict.FAIL if bad else Verdict.PASS, said, details=shown)


def _offsets(normal: lattice.Vector, lcg: Lcg, states: list[int]) -> set[int]:
    """The values of h . (x[i], x[i+1], ...) modulo m. Only with c = 0 can there be two."""
    sums = (sum(h * x for h, x in zip(normal, states[i:], strict=False)) for i in range(4))
    return {total % lcg.m for total in sums}


def _spectral_row(lcg: Lcg, dim: int, states: list[int]) -> dict[str, Any]:
    m = lcg.lattice_modulus
    normal = lattice.spectral_vector(lcg.a, m, dim)
    nu2 = lattice.squared_length(normal)
    return {
        "dimension": dim,
        "nu2": nu2,
        "shortest_vector": normal,
        "planes": plane_count(normal, _offsets(normal, lcg, states) == {0}),
        "spacing": nu2**-0.5,
        "merit": lattice.merit(nu2, m, dim),
        "mu": lattice.knuth_merit(nu2, m, dim),
    }


def _planes(row: dict[str, Any], lcg: Lcg, states: list[int]) -> str:
    normal = row["shortest_vector"]
    offsets = _offsets(normal, lcg, states)
    how = "is always an integer" if offsets == {0} else "always has the same fractional part"
    where = words.counted(row["planes"], "line" if len(normal) == 2 else "plane")
    if len(offsets) > 1:
        how, where = f"has only {len(offsets)} fractional parts", f"{len(offsets)} sets of {where}"
    return (
        f"{combination(normal)} {how}: in {len(normal)} dimensions all points lie on {where}, "
        f"{words.number(row['spacing'])} apart (nu^2 = {row['nu2']}, "
        f"figure of merit {words.number(row['merit'])}, mu = {words.number(row['mu'])})."
    )


def _table(rows: list[dict[str, Any]]) -> str:
    return "\n".join(
        f"Dimension {row['dimension']}: merit {row['merit']:.3f}, nu^2 = {row['nu2']}, "
        f"{words.counted(row['planes'], 'plane')} {words.number(row['spacing'])} apart."
        for row in rows
    )
