"""Right kernels pass, wrong ones fail with their cause, and idle ones show nothing."""

import math

import numpy as np
import pytest
from scipy import stats

from mcverify import Density, check_kernel

NORMAL, FEW = stats.norm(), 2**14
PAIR = stats.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]])


def normal(x):
    return -(x**2) / 2


def accept(x, y, log_ratio, rng):
    return np.where(np.log(rng.random(x.shape)) < log_ratio, y, x)


def walk(logpdf, scale=2.0):
    def step(x, rng):
        y = x + scale * rng.standard_normal(x.shape)
        return accept(x, y, logpdf(y) - logpdf(x), rng)

    return step


def independence(hastings):
    def step(x, rng):
        y = rng.normal(0, 1.5, x.shape)
        return accept(x, y, (normal(y) - normal(x)) * (1 - hastings / 1.5**2), rng)

    return step


def langevin(x, rng):
    y = x / 2 + rng.standard_normal(x.shape)
    return accept(x, y, normal(y) - normal(x) + normal(x - y / 2) - normal(y - x / 2), rng)


def hamiltonian(q, rng):
    start, p = q, rng.standard_normal(q.shape)
    energy = (q**2 + p**2).sum(axis=-1, keepdims=True) / 2
    for _ in range(3):
        p = p - 0.3 * q
        q = q + 0.6 * p
        p = p - 0.3 * q
    gain = energy - (q**2 + p**2).sum(axis=-1, keepdims=True) / 2
    return np.where(np.log(rng.random(gain.shape)) < gain, q, start)


def sliced(x, rng):
    half_width = np.sqrt(x**2 + 2 * rng.exponential(size=x.shape))
    return rng.uniform(-half_width, half_width)


def sweep(x, rng):
    first = rng.normal(0.8 * x[..., 1], 0.6)
    return np.stack([first, rng.normal(0.8 * first, 0.6)], axis=-1)


def standard(dim):
    return stats.multivariate_normal(np.zeros(dim))


@pytest.mark.parametrize(
    ("step", "target"),
    [
        (walk(normal), NORMAL),
        (walk(lambda x: -np.log1p(x**2), 4), stats.cauchy()),
        (walk(lambda x: -(x**4)), Density(logpdf=lambda x: -(x**4))),
        (independence(1), NORMAL),
        (langevin, NORMAL),
        (sliced, NORMAL),
        (hamiltonian, standard(10)),
        pytest.param(hamiltonian, standard(50), marks=pytest.mark.slow),
    ],
)
def test_reversible_kernels_pass(step, target):
    assert check_kernel(step, target, reversible=True, rng=1, draws=FEW)


def test_a_systematic_scan_is_invariant_but_not_reversible():
    assert check_kernel(sweep, PAIR, rng=1, draws=FEW)
    result = check_kernel(sweep, PAIR, reversible=True, rng=1, draws=FEW)
    assert result.verdict == "fail"
    assert "not reversible" in result.diagnosis


def test_a_cycle_is_invariant_but_not_reversible():
    def turn(x, rng):
        return (x + (rng.random(x.shape) < 0.5)) % 3

    assert check_kernel(turn, [1 / 3] * 3, rng=1, draws=FEW)
    result = check_kernel(turn, [1 / 3] * 3, reversible=True, rng=1, draws=FEW)
    failed = {check.name for check in result.checks if check.verdict == "fail"}
    assert failed - {"rank"} == {"detailed-balance"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (walk(lambda x: normal(x) / 1.1), "temperature"),
        (walk(lambda x: normal(x) * 1.1, 0.3), "temperature"),
        (independence(0), "Hastings term is probably missing"),
        (independence(-1), "Hastings term is probably upside down"),
        (walk(lambda x: np.exp(normal(x))), "used as a log-density"),
        (lambda x: x + np.random.default_rng(1).normal(), "seed"),
        (lambda x, rng: np.log(x) + rng.random(np.shape(x)), "NaN"),
    ],
)
def test_faults_fail_with_their_cause_at_default_settings(step, cause):
    result = check_kernel(step, NORMAL, rng=1)
    assert result.verdict == "fail"
    assert cause in result.diagnosis


@pytest.mark.slow
def test_dropped_rejections_fail_at_the_step_size_where_the_variance_is_right():
    def step(x, rng):
        y, waiting = x.copy(), np.arange(len(x))
        while len(waiting):
            y[waiting] = walk(normal, 1.3)(x[waiting], rng)
            waiting = waiting[y[waiting] == x[waiting]]
        return y

    assert (
        "Rejected steps are not recorded"
        in check_kernel(step, NORMAL, states="batch", rng=1).diagnosis
    )


def movement_of(result):
    return next(check.message for check in result.checks if check.name == "movement")


def two_modes(x):
    return normal(np.abs(x) - 8)


def along_a_line(x, rng):
    total = x.sum(axis=-1, keepdims=True)
    return x + (math.sqrt(2) * rng.standard_normal(total.shape) - total) / 2


def on_a_lattice(x, rng):
    y = x + rng.choice([-0.7, 0.7], x.shape)
    return accept(x, y, normal(y) - normal(x), rng)


def by_twos(x, rng):
    return (x + 2 * rng.integers(3, size=x.shape)) % 6


@pytest.mark.parametrize(
    ("step", "target", "said"),
    [
        (lambda x: x, NORMAL, "never moved"),
        (lambda x: -x, NORMAL, "as it was"),
        (walk(normal, 0.01), NORMAL, "allow about"),
        (walk(two_modes, 1), Density(logpdf=two_modes), "between modes"),
        (by_twos, [1 / 6] * 6, "between modes"),
        (on_a_lattice, NORMAL, "lattice"),
        (lambda x, rng: [rng.normal(), x[1]], standard(2), "never moved x[1]"),
        (along_a_line, standard(2), "difference of x[0] and x[1]"),
    ],
)
def test_an_invariant_kernel_that_does_not_explore_is_inconclusive(step, target, said):
    result = check_kernel(step, target, rng=1, draws=FEW)
    assert result.verdict == "inconclusive"
    assert said in movement_of(result)


def test_a_conserved_direction_is_found_wherever_it_points():
    kept = np.array([1.0, 2, -3]) / math.sqrt(14)

    def step(x, rng):
        fresh = rng.standard_normal(x.shape)
        return fresh + ((x - fresh) @ kept)[..., None] * kept

    result = check_kernel(step, standard(3), rng=1, draws=FEW)
    assert result.verdict == "inconclusive"
    assert "direction" in movement_of(result)


@pytest.mark.slow
def test_false_alarms_stay_below_alpha():
    results = [
        check_kernel(walk(normal), NORMAL, reversible=True, alpha=0.9, rng=seed, draws=4096)
        for seed in range(10)
    ]
    # Two looks spend a fifth of alpha, so 1.8 failures are expected at most.
    assert sum(result.verdict == "fail" for result in results) <= 6


def test_a_pass_says_what_it_rules_out_and_replays():
    result = check_kernel(walk(normal), NORMAL, reversible=True, rng=3, draws=FEW)
    assert result == check_kernel(walk(normal), NORMAL, reversible=True, rng=3, draws=FEW)
    assert "and variance to" in result.ruled_out[0]
    assert result.details["acceptance_rate"] == pytest.approx(0.5, abs=0.04)
    assert {"Net flow", "Rank of the exact draw in its chain"} <= {p.title for p in result.plots}


def in_single_precision(x, rng):
    x = np.asarray(x, "f4")
    y = x + 2 * rng.standard_normal(x.shape, "f4")
    return np.where(np.log(rng.random(x.shape, "f4")) < (x * x - y * y) / 2, y, x)


@pytest.mark.parametrize(
    ("step", "target"),
    [
        (in_single_precision, "norm()"),
        (lambda x, rng: np.exp(in_single_precision(np.log(x), rng)), "lognorm(1)"),
    ],
    ids=["cast", "computed again"],
)
def test_a_rejected_state_that_is_only_rounded_ties_with_itself(step, target):
    result = check_kernel(step, target, reversible=True, draws=2**21, rng=1)
    assert result, result


def test_a_cast_to_single_precision_is_no_move():
    result = check_kernel(lambda x: np.asarray(x, "f4"), NORMAL, draws=FEW, rng=1)
    assert (result.verdict, result.details["acceptance_rate"]) == ("inconclusive", 0)
