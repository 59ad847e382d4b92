"""Each way to give a target yields the law that SciPy knows by another."""

import math

import numpy as np
import pytest
from scipy import special, stats

from mcverify import Density, Independent, InputError, Permutations, Table
from mcverify.errors import NoEvidenceError
from mcverify.targets.cells import cut
from mcverify.targets.resolve import as_law

SAME = {
    "text": ("scipy.stats.gamma(a=3, scale=1/2)", stats.gamma(3, scale=0.5)),
    "bare name": ("norm", stats.norm()),
    "newer class": (2 * stats.Normal() + 1, stats.norm(1, 2)),
    "summed table": (stats.betabinom(30, 2, 3), stats.betabinom(30, 2, 3)),
    "zipf": ("zipf(4)", stats.zipf(4)),
    "scalar CDF": (lambda x: (1 + math.erf(x / math.sqrt(2))) / 2, stats.norm()),
    "CDF for x > 0": (lambda x: 1 - np.exp(-(x**2)), stats.weibull_min(2)),
    "CDF on [0, 1]": (lambda x: x**2, stats.powerlaw(2)),
    "step CDF": (lambda k: special.pdtr(np.floor(k), 4), stats.poisson(4)),
    "density": (Density(lambda x: 7 * math.exp(-x * x / 2)), stats.norm()),
    "density as text": ('Density(pdf="x**2 * exp(-x)", support=(0, inf))', stats.gamma(3)),
    "poles": (Density(lambda x: x**-0.7 * (1 - x) ** -0.5, (0, 1)), stats.beta(0.3, 0.5)),
    "heavy tails": (Density(lambda x: 1 / (1 + x * x)), stats.cauchy()),
    "jumps": (Density(lambda x: 0.3 < x < 2.7), stats.uniform(0.3, 2.4)),
    "far peak": (Density(logpdf=lambda x: 5000 - (x - 1000) ** 2 / 2e-4), stats.norm(1000, 0.01)),
    "list": ([0.25, 0.5, 0.25], stats.binom(2, 0.5)),
    "weights": (Table({3: 2, 2: 1, 4: 1}), stats.binom(2, 0.5, loc=2)),
}


@pytest.mark.parametrize("name", SAME)
def test_the_cells_hold_the_true_masses_within_their_stated_error(name):
    target, truth = SAME[name]
    with np.errstate(all="ignore"):
        cells = cut(as_law(target), 256)
    some = cells.only(slice(None, None, max(1, len(cells.edges) // 100)))
    assert np.all(np.abs(some.below - truth.cdf(some.edges)) <= some.tolerance + 1e-12)
    assert cells.tolerance.max() < 1e-5
    assert cells.masses.sum() == pytest.approx(1)
    assert hasattr(truth, "pmf") or cells.masses.max() < 2 / 256


@pytest.mark.parametrize("name", ["scalar CDF", "poles", "jumps"])
def test_draws_by_numerical_inversion_are_exact(name):
    target, truth = SAME[name]
    draws = as_law(target).sample(np.random.default_rng(0), 2000)
    assert stats.kstest(draws, truth.cdf).pvalue > 1e-3


@pytest.mark.slow
def test_draws_from_a_density_of_vectors_are_exact():
    def banana(x, y):
        return -(x**2) / 2 - 2 * (y - x**2) ** 2

    x, y = as_law(Density(logpdf=banana, dim=2)).sample(np.random.default_rng(0), 200_000).T
    assert stats.kstest(x, "norm").pvalue > 1e-3
    assert stats.kstest(2 * (y - x**2), "norm").pvalue > 1e-3


def test_the_statistics_of_a_shuffle_have_the_laws_that_enumeration_gives():
    from itertools import permutations

    everything = np.array(list(permutations(range(5))), float)
    for view in as_law(Permutations(5)).views():
        counts = np.bincount(view.of(everything).astype(int), minlength=len(view.law.masses))
        assert counts / 120 == pytest.approx(view.law.masses), view.name


def test_a_tail_that_contradicts_the_density_is_left_out():
    class Wrong(type(stats.norm)):
        def _sf(self, x):
            return special.ndtr(-x) * np.where(x > 4.5, 1e-3, 1)

    cells = cut(as_law(Wrong(name="wrong")()), 256)
    assert 4 < cells.edges[-1] <= 4.5
    assert "disagree" in cells.notes[0]


def test_a_cdf_that_decreases_is_no_evidence():
    class Wavy(stats.rv_continuous):
        def _cdf(self, x):
            return x + 0.05 * np.sin(16 * np.pi * x)

    with pytest.raises(NoEvidenceError, match="decreases"):
        cut(as_law(Wavy(a=0, b=1)()), 256)


@pytest.mark.parametrize(
    ("target", "said"),
    [
        ("normal(0, 1)", "Did you mean 'norm'"),
        ("poisson(lam=3)", r"poisson\(mu, loc=0\)"),
        ("gamma(-1)", "not valid"),
        ("__import__('os').getcwd()", "not a plain name"),
        (stats.gamma, "its parameters"),
        (stats.norm([0, 1]), "arrays as parameters"),
        (stats.norm.pdf, "does not climb"),
        ([1, 2, 3], "sum to 1"),
        ({"a": -1}, "negative"),
        (None, "got None"),
        (Permutations([1, 1]), "distinct"),
        (Independent([{"a": 1}, "norm"]), "distribution of numbers"),
        (Density(lambda x: np.exp(-x)), "no finite integral"),
        (Density(lambda x: 1 / x, (0, 1)), "no finite integral near 0"),
        (Density(lambda x: -x * x / 2), "negative at"),
        (Density(lambda x: 0 * x), "zero or undefined"),
    ],
)
def test_an_unusable_target_is_refused_with_the_reason(target, said):
    with pytest.raises(InputError, match=said), np.errstate(all="ignore"):
        cut(as_law(target), 64)


@pytest.mark.parametrize(
    "arguments", [{}, {"pdf": 3}, {"pdf": abs, "support": (1, 0)}, {"pdf": abs, "dim": 0}]
)
def test_a_density_checks_its_arguments(arguments):
    with pytest.raises(InputError):
        Density(**arguments)
