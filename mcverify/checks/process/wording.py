"""Phrases that the messages of several checks share."""

import math

from ...words import number, percent


def frequency(count: float, total: float, chance: float) -> str:
    """``in 31% of cases (310 of 1,000), not 25%``, with the digits to tell the two apart."""
    shares = percent(count / total), percent(chance)
    if shares[0] == shares[1]:
        shares = f"{100 * count / total:.5g}%", f"{100 * chance:.5g}%"
    return f"in {shares[0]} of cases ({count:,.0f} of {total:,.0f}), not {shares[1]}"


def contrast(observed: float, expected: float) -> str:
    """``0.52, not 0.5``, with the digits to tell the two apart."""
    scale = 10 * abs(observed - expected)
    return f"{number(observed, scale)}, not {number(expected, scale)}"


def between(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"below {number(high)}" if math.isinf(low) else f"above {number(low)}"
    return f"between {number(low, 10 * (high - low))} and {number(high, 10 * (high - low))}"
