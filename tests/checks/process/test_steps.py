"""The laws of sums of steps, against enumeration and closed forms."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from mcverify.checks.process.evidence.steps import Bernoulli, Lattice, Sphere


def below(cells):
    return np.cumsum(cells.chances)[:-1]


@pytest.mark.parametrize("n", [2, 7, 500, 10**7])
def test_the_count_of_successes_is_binomial(n):
    ((_, _, cells),) = Bernoulli(1, 0.3).projections(n)
    expected = stats.binom(n, 0.3).cdf(np.floor(cells.edges))
    assert below(cells) == pytest.approx(expected, abs=cells.tolerance, rel=0)


def test_a_biased_lattice_walk_agrees_with_enumeration():
    law, n = Lattice(2, 0.7), 4
    moves = {(1, 0): 0.35, (-1, 0): 0.15, (0, 1): 0.35, (0, -1): 0.15}
    walks = list(itertools.product(moves, repeat=n))
    ends = np.sum(walks, axis=1)
    chances = np.array([np.prod([moves[move] for move in walk]) for walk in walks])
    squares = ((ends - chances @ ends) ** 2).sum(axis=1)
    assert n * law.variance == pytest.approx(chances @ squares)
    assert law.variance_of_square(n) == pytest.approx(chances @ (squares - chances @ squares) ** 2)
    for _, weights, cells in law.projections(n):
        expected = [chances[ends @ weights < edge].sum() for edge in cells.edges]
        assert below(cells) == pytest.approx(expected, abs=cells.tolerance, rel=0)
    assert law.allows(ends.astype(float), n, 0).all()


@pytest.mark.parametrize("n", [2, 3, 9, 40])
def test_a_coordinate_in_space_is_a_sum_of_uniforms(n):
    cells = Sphere(3).projections(n)[0][2]
    expected = stats.irwinhall(n).cdf((cells.edges + n) / 2)
    assert below(cells) == pytest.approx(expected, abs=cells.tolerance, rel=0)


def test_two_steps_in_the_plane_agree_with_quadrature():
    cells = Sphere(2).projections(2)[0][2]

    def cdf(x):
        def given(angle):
            return 1 - np.arccos(np.clip(x - np.cos(angle), -1, 1)) / np.pi

        kink = np.arccos(x - np.sign(x))
        return integrate.quad(given, 0, np.pi, points=[kink])[0] / np.pi

    assert below(cells) == pytest.approx(list(map(cdf, cells.edges)), abs=cells.tolerance, rel=0)
    assert cells.tolerance < 1e-3
