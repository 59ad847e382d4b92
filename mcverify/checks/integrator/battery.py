"""The integrands that a routine is given. Each is there to expose one family of faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .integrands import Factor, Integrand, Shape

Span = tuple[float, float]


@dataclass(frozen=True)
class Recipe:
    """Each pair is a range to draw from. `centre` and `width` are fractions of the interval."""

    name: str
    dim: int
    shape: Shape
    low: Span
    length: Span
    centre: Span
    width: Span
    scale: Span
    offset: Span = (0, 0)


# fmt: off
RECIPES = (
    # The author's own example. It rises above 1, which a box of fixed height would cut.
    Recipe("unit interval", 1, "square", (0, 0), (1, 1), (0, 0), (1, 1), (2.2, 3.8)),
    # The width is neither 1 nor b, and the maximum is at the left end.
    Recipe("shifted", 2, "exp", (1.2, 2.8), (2.2, 3.6), (0, 0), (-0.8, -0.5), (3.2, 4.8)),
    # The maximum is inside, and the values are small.
    Recipe("negative interval", 3, "bell", (-7, -5), (1.4, 1.8), (0.3, 0.45), (0.4, 0.6),
           scale=(0.3, 0.7)),
    # The integral is negative.
    Recipe("sign change", 2, "sin", (-2.4, -1.2), (3.3, 4.7), (0.04, 0.08), (0.21, 0.23),
           scale=(-2.5, -1.5)),
    # So nearly flat that a tiny factor, or a wrong count, stands out.
    Recipe("positive minimum", 5, "sin", (0.3, 0.9), (0.4, 0.7), (0, 0.2), (0.2, 0.3), (0.6, 1),
           offset=(6, 9)),
    Recipe("peak", 2, "bell", (-9, -3), (12, 19), (0.6, 0.8), (0.06, 0.09), (5, 9)),
)
# fmt: on
_SIGNED = "sign change"
# The other axes: mild slopes, over intervals of unequal length on either side of 0.
_SIDE_LOW, _SIDE_LENGTH, _SIDE_WIDTH = (-3, 2), (1.3, 2.9), (0.7, 1.1)


def make_battery(
    rng: np.random.Generator,
    dims: Sequence[int],
    domain: Literal["box", "cube", "unit"] = "box",
    positive: bool = False,
) -> list[Integrand]:
    """One integrand for each recipe, in the one of `dims` that is nearest to its own."""
    return [
        make_integrand(rng, recipe, min(dims, key=lambda dim: abs(dim - recipe.dim)), domain)
        for recipe in RECIPES
        if not (positive and recipe.name == _SIGNED)
    ]


def make_integrand(rng: np.random.Generator, recipe: Recipe, dim: int, domain: str) -> Integrand:
    """Its numbers are short, so that a message can show them exactly."""

    def draw(span: Span) -> float:
        return float(rng.uniform(*span))

    def interval(low: Span, length: Span) -> Span:
        start = round(draw(low), 1)
        return (0.0, 1.0) if domain == "unit" else (start, round(start + draw(length), 1))

    def factor(shape: Shape, ends: Span, at: float, width: float) -> Factor:
        low, high = ends
        centre = round(low + at * (high - low), 2)
        return Factor(shape, low, high, centre, float(f"{width * (high - low):.2g}"))

    first = interval(recipe.low, recipe.length)
    factors = [factor(recipe.shape, first, draw(recipe.centre), draw(recipe.width))]
    for _ in range(1, dim):
        ends = first if domain == "cube" else interval(_SIDE_LOW, _SIDE_LENGTH)
        # Gentler in many dimensions, or the product would have a heavy tail.
        factors.append(factor("exp", ends, 0.5, draw(_SIDE_WIDTH) * (dim - 1) ** 0.5))
    scale, offset = round(draw(recipe.scale), 1), round(draw(recipe.offset), 1)
    return Integrand(recipe.name, tuple(factors), scale, offset)
