"""Explain a look: which findings follow from others, the cause of a failure, and the warnings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...engine.look import Look
from .battery import Battery
from .outcome import StreamOutcome

# The checks that can name a generator. Each explains the later ones: an LCG also has planes, and a
# lowest bit that is linear.
STRUCTURE = ("recurrence", "lagged", "hyperplanes", "linear-complexity")
# Tolerance: if the CDF is this far from the uniform's, the tests that assume uniform values would
# blame the wrong thing. Only the following checks are then kept.
_GROSS, _ON_ANY_LAW = 0.05, ("seeding", "mean", "uniformity", "recurrence")


@dataclass(frozen=True)
class Diagnosis:
    """`found` has every significant outcome of the tests, and `kept` the names that stand.

    `uneven` says that the values are grossly not uniform. `text` is the cause of a failure.
    """

    found: dict[str, StreamOutcome]
    kept: list[str]
    uneven: bool
    text: str


def diagnose(battery: Battery, look: Look) -> Diagnosis:
    """Also withdraw from `look` what another finding explains, and word its warnings."""
    significant = {**look.failures, **look.warnings}
    found = {n: o for n in look.specs if isinstance(o := significant.get(n), StreamOutcome)}
    uneven = "uniformity" in found and ks_distance(battery) > _GROSS
    kept = [name for name in found if not uneven or name in _ON_ANY_LAW]
    warned = {name: found[name] for name in found if name in look.warnings}
    for name in {*warned, *found.keys() - kept}:
        look.withdraw(name)
    named = next((name for name in STRUCTURE if name in kept and found[name].identity), None)
    if not look.failed:
        for name, message in _warnings(warned, named, battery.level):
            look.record(name, replace(found[name], message=message))
        return Diagnosis(found, kept, uneven, "")
    cause = (found["uniformity"] if uneven else next(iter(look.failures.values()))).cause
    return Diagnosis(found, kept, uneven, f"{cause} {found[named].identity}" if named else cause)


def ks_distance(battery: Battery) -> float:
    """How far the empirical CDF is from the uniform's, at the edges of the histogram."""
    counts = battery.high.histogram
    return np.abs(np.cumsum(counts / counts.sum() - 1 / len(counts))).max()


def _warnings(
    warned: dict[str, StreamOutcome], named: str | None, level: str
) -> Iterator[tuple[str, str]]:
    """One warning for all that the identity from the check `named` explains, then one for each."""
    explained = [name for name in warned if named and name != "seeding"]
    if named:
        shown = "hyperplanes" if "hyperplanes" in warned else named
        others = ", ".join(name for name in explained if name not in (shown, named))
        also = f" It also shows in: {others}." if others else ""
        harm = _harm([warned[name] for name in explained], level)
        yield named, f"{warned[named].identity} {warned[shown].text}{also} {harm}"
    for name, outcome in warned.items():
        if name not in explained:
            # Streams that are related do harm or not according to how the seeds are chosen.
            harm = "" if name == "seeding" and outcome.harm == "never" else _harm([outcome], level)
            yield name, " ".join(filter(None, (outcome.text, outcome.cause, harm)))


def _harm(warned: list[StreamOutcome], level: str) -> str:
    if all(outcome.harm == "never" for outcome in warned):
        return "That does no harm in ordinary simulation."
    return f"That passes at level {level}, but fails at level standard."
