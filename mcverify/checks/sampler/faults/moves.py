"""Fault models that move the law: a shift, a scale, a mirror or a wrong parameter."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import optimize

from ....engine.faults import FITTED
from ....words import number
from .fitting import Candidate, Cdf, Fit

_SHIFT = "Is a term missing, or added twice?"


def shifts_and_scales(fit: Fit) -> Iterator[Candidate]:
    levels = np.array([0.1, 0.5, 0.9])
    expected, observed = (
        np.interp(levels, fit.below, fit.histogram.edges),
        np.quantile(fit.x, levels),
    )
    if not np.ptp(expected) * np.ptp(observed) > 0:
        return
    spread, gap, ratio = (
        np.ptp(expected),
        observed[1] - expected[1],
        np.ptp(observed) / np.ptp(expected),
    )
    room = 8 / math.sqrt(len(fit.x))
    shift = fit.best(fit.moved, gap - room * spread, gap + room * spread)
    yield Candidate(
        "shifted", fit.moved(shift), f"The draws are shifted by {number(shift)}. {_SHIFT}", FITTED
    )
    start = fit.axis.law.support[0] if fit.axis.law else -np.inf
    for rank, centre in enumerate([0.0, expected[1], *([start] if np.isfinite(start) else [])]):
        guess = math.log(
            ratio
            if abs(expected[1] - centre) < spread
            else abs((observed[1] - centre) / (expected[1] - centre)) or 1
        )
        factor = math.exp(
            fit.best(
                lambda v, c=centre: fit.moved(0, math.exp(v), c),
                guess - 2 * room,
                guess + 2 * room,
            )
        )
        about = f" about {fit.axis.show(centre)}" if abs(centre) > spread / 100 else ""
        text = f"The draws are rescaled by a factor of {_factor(factor)}{about}."
        yield Candidate("rescaled", fit.moved(0, factor, centre), text, FITTED + rank / 2)
    both = optimize.minimize(
        lambda v: min(
            fit.deviance_of(fit.moved(gap + v[0] * spread, ratio * math.exp(v[1]), expected[1])),
            1e300,
        ),
        [0, 0],
        method="Nelder-Mead",
        options={
            "initial_simplex": [[0, 0], [room / 8, 0], [0, room / 4]],
            "xatol": 1e-5,
            "fatol": 0.05,
        },
    ).x
    shift, factor = gap + both[0] * spread, ratio * math.exp(both[1])
    text = (
        f"The draws are shifted by {number(shift)} and rescaled by a factor of {_factor(factor)}."
    )
    yield Candidate("shifted-and-rescaled", fit.moved(shift, factor, expected[1]), text, 2 * FITTED)


def named_scales(fit: Fit) -> Iterator[Candidate]:
    edges, masses = fit.histogram.edges, fit.histogram.masses[1:-1]
    x, likely = (edges[1:] + edges[:-1]) / 2, masses > 1e-12
    mean = float(masses[likely] @ x[likely])
    deviation = math.sqrt(float(masses[likely] @ (x[likely] - mean) ** 2))
    if deviation > 0 and mean > 0 and fit.cdf(np.zeros(1))[0] < 1e-9:
        yield Candidate("rate-for-mean", fit.moved(0, mean**-2), _rate_for_mean(mean), 1.5)
    if deviation > 0:
        for power in (2, 0.5):
            text = _variance_for_deviation(deviation, power)
            yield Candidate(
                "variance-for-deviation", fit.moved(0, deviation ** (power - 1), mean), text, 1.5
            )


def parameters(fit: Fit) -> Iterator[Candidate]:
    law = fit.axis.law
    if law is None:
        return
    given = law.parameters

    def changed(**parameters: float) -> Cdf:
        return lambda x: law.cdf_with(x, parameters)

    for name, value in given.items():
        if name == "scale":
            yield Candidate("rate-for-mean", changed(scale=1 / value), _rate_for_mean(value))
            for power in (2, 0.5):
                yield Candidate(
                    "variance-for-deviation",
                    changed(scale=value**power),
                    _variance_for_deviation(value, power),
                    0.1,
                )
        if name in ("loc", "scale") or not value:
            continue
        if 0 < value < 1 and law.discrete:
            text = (
                f"The draws are mirrored: {name} is swapped with 1 - {name}, {number(1 - value)}."
            )
            yield Candidate("complement", changed(**{name: 1 - value}), text)
        for other, how in (
            (1 / value, "inverted"),
            (value + 1, "off by one"),
            (value - 1, "off by one"),
        ):
            text = (
                f"The parameter {name} is {how}: the draws fit {number(other)}, not "
                f"{number(value)}."
            )
            yield Candidate(f"parameter-{how.replace(' ', '-')}", changed(**{name: other}), text, 2)
        fitted = value * math.exp(
            fit.best(lambda v, n=name, old=value: changed(**{n: old * math.exp(v)}), -2, 2)
        )
        shown = number(fitted, 10 * abs(fitted - value))
        text = f"The parameter {name} is wrong: the draws fit {shown}, not {number(value)}."
        yield Candidate("wrong-parameter", changed(**{name: fitted}), text, FITTED + 2)
    for a, b in combinations(given, 2):
        text = f"The parameters {a} and {b} are swapped."
        yield Candidate("swapped-parameters", changed(**{a: given[b], b: given[a]}), text, 1)


def mirrors(fit: Fit) -> Iterator[Candidate]:
    step = 1e-6 if fit.steps else 0
    yield Candidate(
        "wrong-sign",
        lambda x: 1 - fit.cdf(-x - step),
        "The draws are mirrored: is a sign wrong?",
        0.5,
    )
    total = sum(fit.axis.law.support) if fit.axis.law else np.nan
    if np.isfinite(total) and total:
        text = (
            f"The draws are mirrored about {number(total / 2)}. Are two parameters swapped, "
            "or is a comparison the wrong way round?"
        )
        yield Candidate("mirrored", lambda x: 1 - fit.cdf(total - x - step), text, 0.5)


def whole_shifts(fit: Fit) -> Iterator[Candidate]:
    gap = round(float(np.median(fit.x) - fit.axis.quantile(0.5)))
    for shift in {-1, 1, gap - 1, gap, gap + 1} - {0}:
        text = f"The draws are shifted by {shift:,}. {_SHIFT}"
        if abs(shift) == 1:
            text = (
                f"The draws are off by one: each is 1 too {'high' if shift > 0 else 'low'}. "
                "Does the count or the index start at 0 or at 1?"
            )
        yield Candidate("whole-shift", fit.moved(shift), text, 1)


def _factor(factor: float) -> str:
    return number(factor, 10 * abs(factor - 1))


def _rate_for_mean(scale: float) -> str:
    return (
        f"The draws are rescaled by a factor of {_factor(scale**-2)}: the rate {number(1 / scale)} "
        f"is swapped with the mean or scale {number(scale)}."
    )


def _variance_for_deviation(deviation: float, power: float) -> str:
    used, wanted = ("variance", "standard deviation")[:: 1 if power == 2 else -1]
    return (
        f"The draws are rescaled by a factor of {_factor(deviation ** (power - 1))}: the {used} is "
        f"used as the {wanted}, so the scale is {number(deviation**power)} and not "
        f"{number(deviation)}."
    )
