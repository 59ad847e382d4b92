"""Correct routines. Each seed also draws new integrands."""

from functools import partial

import numpy as np

import mcverify as mcv
from mcverify.reference.estimation import crude, grids, hit_or_miss, stratified

from . import Case


def _case(name: str, subject, runs: int, draws: int = 2**18, **settings) -> Case:
    # So few draws cannot bound the bias on the peak to the default tolerance.
    run = partial(mcv.check_integrator, subject, draws=draws, tolerance=0.5, **settings)
    return Case(f"{name}, {draws:,} draws", run, runs)


def _reseeding(alpha: float, rng: int) -> mcv.Result:
    def subject(f, a, b, n):
        return crude.integrate(f, a, b, n, np.random.default_rng(rng))

    return mcv.check_integrator(
        subject, stderr=True, draws=2**20, tolerance=0.5, alpha=alpha, rng=rng
    )


CASES = [
    _case("crude", crude.integrate, 120, stderr=True),
    _case("crude in a box", crude.integrate_box, 60, stderr=True),
    _case("hit-or-miss", hit_or_miss.integrate, 100, stderr=True),
    _case("fine strata", stratified.integrate_finely, 50, rate=1.5, stderr=True),
    _case("trapezoid", grids.trapezoid, 100, rate=2),
    _case("midpoint in a box", grids.midpoint_box, 60, draws=2**21),
    Case("a seed fixed inside, 1,048,576 draws", _reseeding, 120),
]
