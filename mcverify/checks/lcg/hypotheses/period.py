"""A period from `start` below 2^24. One shorter than the modulus allows earns a warning.

Null: the period is long enough for a simulation.

Statistic: the length of the cycle, from the orders of the map modulo each prime power of m.

Validity: it is computed exactly, and no chance is involved.

Source: Hull and Dobell (1962); Knuth (1997), section 3.2.1.2.
"""

import math

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.congruence import Lcg, factors
from ...generator.outcome import MIN_PERIOD
from ...generator.phrases import both_ways, whole
from ..evidence import Evidence


def test(evidence: Evidence, look: Look) -> Outcome:
    lcg, length, longest = evidence.lcg, evidence.period, evidence.lcg.longest_period
    said = f"From the state {evidence.start} the period is {both_ways(length)}"
    if evidence.pre_period:
        said += f", after {words.counted(evidence.pre_period, 'step')} that never come again"
    if length < longest:
        said += f", where {whole(longest)} is possible. {_why_short(lcg, evidence.start)}"
    elif lcg.c:
        said += ", the full period: the Hull-Dobell conditions hold."
    else:
        said += ", the longest possible with c = 0 (Hull-Dobell needs c coprime to m)."
    if length < MIN_PERIOD:
        said += f" A simulation soon uses that up: at least {whole(MIN_PERIOD)} is needed."
    # Code that follows a poor recurrence is still correct code.
    return Outcome.decided(
        length >= MIN_PERIOD, said, details=evidence.periods, warns=bool(evidence.runs)
    )


def _why_short(lcg: Lcg, start: int) -> str:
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
    conditions = lcg.hull_dobell().values()
    broken = [why for why, holds in zip(reasons, conditions, strict=True) if not holds]
    return f"The Hull-Dobell conditions break: {'; '.join(broken)}."
