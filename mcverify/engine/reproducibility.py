"""A subject that takes `seed` and ignores it.

Null: the seed decides the result, and different seeds give independent results.

Statistic: whether two calls with one seed agree while the global generators differ, and whether
two calls with different seeds do.

Validity: the first comparison has no chance in it, and differences at the level of rounding, as
from threads, earn only a note. Agreement between seeds counts only where its chance is below
1e-15.

Source: none; it is a direct comparison.
"""

from ..result import Check, Verdict
from .findings import Findings
from .kind import REPRODUCIBILITY
from .seeding import Agreement, Seeding


def failure(seeding: Seeding) -> str:
    """How the seed is ignored, if it is.

    Taking `seed` is a promise. A subject that takes `rng` may rightly keep draws in a buffer.
    """
    if seeding.takes != "seed":
        return ""
    if seeding.fixed:
        return "Different seeds give the same result: the seed is ignored, and one is fixed inside."
    if seeding.replay == Agreement.NONE:
        return "Two calls with the same seed gave different results. Is the seed ever used?"
    return ""


def report(seeding: Seeding, findings: Findings) -> None:
    """Add the check, or else the warning or the note, that `seeding` earns."""
    if message := failure(seeding):
        findings.checks.append(Check(REPRODUCIBILITY.name, Verdict.FAIL, message))
    elif not seeding.fixed and seeding.replay != Agreement.NONE and findings.checks:
        findings.checks.append(Check(REPRODUCIBILITY.name, Verdict.PASS, REPRODUCIBILITY.passed))
    remark(seeding, findings)


def remark(seeding: Seeding, findings: Findings) -> None:
    """Add the warning or the note on a subject that keeps its promise, or made none."""
    if failure(seeding):
        return
    if seeding.fixed:
        findings.warnings.append(
            "The subject gives the same result at every call, so a seed is fixed inside it. Its "
            "calls are copies, and were not pooled."
        )
    elif seeding.replay == Agreement.TO_ROUNDING:
        findings.notes.append(
            "The same seed gives the same result only up to rounding, as when threads add in "
            "another order. A replay may differ in its last digits."
        )
    elif seeding.replay == Agreement.NONE and seeding.takes == "rng":
        findings.warnings.append(
            "The result is not reproducible: the same state of rng gave a different one. Does the "
            "subject ignore rng, or keep draws or state from one call for the next?"
        )
    elif seeding.replay == Agreement.NONE:
        findings.notes.append(
            "The subject keeps a generator of its own, so the seed alone may not replay it."
        )
