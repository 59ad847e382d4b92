"""Knuth's mu below 0.01 in 2 to 8 dimensions. Below 0.1 in 2 to 6, it earns a warning.

Null: tuples of states lie on about as many planes as the modulus allows.

Statistic: mu, the volume of the ball whose radius is the dual lattice's shortest vector, over m.

Validity: that vector is found exactly, and no chance is involved.

Source: Coveyou and MacPherson (1967); Knuth (1997), section 3.3.4.
"""

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ...generator.phrases import combination
from ..evidence import Evidence, Spectrum

# Tolerances. Knuth passes a multiplier whose mu is at least 0.1 in 2 to 6 dimensions. One in five
# picked at random misses that, and so do some with long and harmless service, so a miss is a
# warning. Ten times lower is a failure; RANDU has 0.00001.
FAIR_MU, _FAIR_DIMENSIONS, _MIN_MU = 0.1, range(2, 7), 0.01


def test(evidence: Evidence, look: Look) -> Outcome:
    bad = failing(evidence)
    # The lowest dimension that is at fault is the easiest to picture.
    shown = (bad or weak(evidence) or [min(evidence.spectra, key=lambda row: row["merit"])])[0]
    said = _planes(shown, evidence)
    if bad:
        said += f" The multiplier is poor: mu must be at least {_MIN_MU}."
    return Outcome.decided(not bad, said, details=shown, warns=bool(evidence.runs))


def failing(evidence: Evidence) -> list[Spectrum]:
    return [row for row in evidence.spectra if row["mu"] < _MIN_MU]


def weak(evidence: Evidence) -> list[Spectrum]:
    rows = evidence.spectra
    return [row for row in rows if row["mu"] < FAIR_MU and row["dimension"] in _FAIR_DIMENSIONS]


def _planes(row: Spectrum, evidence: Evidence) -> str:
    normal = row["shortest_vector"]
    offsets = evidence.offsets(normal)
    how = "is always an integer" if offsets == {0} else "always has the same fractional part"
    where = words.counted(row["planes"], "line" if len(normal) == 2 else "plane")
    if len(offsets) > 1:
        how, where = f"has only {len(offsets)} fractional parts", f"{len(offsets)} sets of {where}"
    return (
        f"{combination(normal)} {how}: in {len(normal)} dimensions all points lie on {where}, "
        f"{words.number(row['spacing'])} apart (nu^2 = {row['nu2']}, "
        f"figure of merit {words.number(row['merit'])}, mu = {words.number(row['mu'])})."
    )
