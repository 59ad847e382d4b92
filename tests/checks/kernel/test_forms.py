"""Kernels as people write them."""

import json
import math
import random

import numpy as np
import pytest
from scipy import stats

from mcverify import Density, InputError, Permutations, Table, check_kernel
from mcverify.checks import iid
from mcverify.checks.kernel import EXACT_CHECKS, KIND
from mcverify.checks.mcmc.densities import densities_for
from mcverify.targets.resolve import as_law

FEW = 2**13
PLANE = stats.multivariate_normal(np.zeros(2))
WEIGHTS = {"a": 1, "b": 2, "c": 5}


def plain(current):
    y = current + random.gauss(0, 2)
    return y if random.random() < math.exp((current**2 - y**2) / 2) else current


def with_flag(rng, x, logpdf):
    y = x + rng.normal(size=np.shape(x)).tolist() if np.ndim(x) else x + 2 * rng.normal()
    accepted = math.log(rng.random()) < logpdf(y) - logpdf(x)
    return (y if accepted else x), accepted


def with_pmf(k, pmf):
    j = k + random.choice([-2, -1, 1, 2])
    return j if random.random() < pmf(j) / pmf(k) else k


def now_an_array(x):
    y = x + 2 * np.random.normal(size=1)
    return y if np.random.rand() < np.exp((x**2 - y**2) / 2) else x


def in_place(state, rng):
    i = rng.integers(2)
    state[i] = plain(state[i])


def by_coordinate(x, y):
    return plain(x), plain(y)


def on_a_list(point):
    last = point.pop()
    return [plain(point.pop()), plain(last)]


def labelled(state):
    other = random.choice("abc")
    return other if random.random() < WEIGHTS[other] / WEIGHTS[state] else state


def swap(order):
    i, j = random.randrange(4), random.randrange(4)
    order[[i, j]] = order[[j, i]]
    return order


class InTurns:
    calls = 0

    def __call__(self, x, seed):
        self.calls += 1
        x[self.calls % 2] = random.Random(seed).gauss()
        return x


@pytest.mark.parametrize(
    ("step", "target"),
    [
        (plain, "norm()"),
        (lambda x: np.float32(plain(x)), "norm()"),
        (with_flag, "gamma(3)"),
        (with_flag, Density(pdf=lambda x: 1 + x * x, support=(-1, 1))),
        (with_flag, ["expon()", "norm()"]),
        (with_pmf, "poisson(4)"),
        (now_an_array, "norm()"),
        (in_place, PLANE),
        (by_coordinate, PLANE),
        (on_a_list, PLANE),
        (InTurns(), PLANE),
        (labelled, Table(WEIGHTS)),
        (swap, Permutations(4)),
        (plain, lambda n, rng: rng.normal(size=n)),
        (plain, np.random.default_rng(0).normal(size=4000)),
    ],
)
def test_forms_of_kernel_and_target(step, target):
    assert check_kernel(step, target, rng=1, draws=FEW)


def spread_over(step_size, uniform_size):
    def step(x, rng):
        y = x + 2 * rng.standard_normal(step_size(x))
        return np.where(np.log(rng.random(uniform_size(x))) < (x**2 - y**2) / 2, y, x)

    return step


def as_one_vector(x, rng):
    y = x + 2 * rng.standard_normal(np.shape(x))
    return y if np.log(rng.random()) < np.sum(x**2 - y**2) / 2 else x


def coordinate_by_coordinate(x, rng):
    for i in range(len(x)):
        y = x.copy()
        y[i] += 2 * rng.normal()
        x = y if np.log(rng.random()) < np.sum(x**2 - y**2) / 2 else x
    return x


@pytest.mark.parametrize(
    ("step", "target", "batched"),
    [
        (spread_over(np.shape, np.shape), "norm()", True),
        (spread_over(len, len), "norm()", True),
        (spread_over(lambda x: None, np.shape), "norm()", False),
        (spread_over(np.shape, lambda x: None), "norm()", False),
        (spread_over(len, lambda x: None), "norm()", False),
        (as_one_vector, "norm()", False),
        (coordinate_by_coordinate, PLANE, False),
        (lambda x, rng: spread_over(np.shape, np.shape)(x[:, :], rng), PLANE, True),
    ],
)
def test_a_batch_is_used_only_if_its_elements_move_independently(step, target, batched):
    result = check_kernel(step, target, rng=1, draws=FEW)
    assert result
    assert ("batches" in result.call) == batched


@pytest.mark.slow
def test_a_kernel_that_would_never_return_from_a_batch_gets_single_states():
    def step(x, rng):
        while np.any(np.abs(y := rng.normal(size=np.shape(x))) > 0.3):
            pass
        return y

    result = check_kernel(step, "norm()", draws=4, timeout=2)
    assert result.verdict == "inconclusive"
    assert "batches" not in result.call


def test_an_object_is_not_tried_on_a_batch_that_it_could_remember():
    class Tuned:
        scale = 2.0

        def __call__(self, x, rng):
            y = x + self.scale * rng.standard_normal(np.shape(x))
            accepted = np.log(rng.random(np.shape(x))) < (x**2 - y**2) / 2
            self.scale = self.scale + 1e-6 * (accepted - 0.5)
            return np.where(accepted, y, x)

    assert check_kernel(Tuned(), "norm()", rng=1, draws=4096)


def test_the_user_may_say_how_many_states_a_call_takes():
    step = spread_over(np.shape, np.shape)
    assert "batches" not in check_kernel(step, "norm()", states="one", rng=1, draws=4096).call
    assert check_kernel(plain, "norm()", states="batch").verdict == "error"


@pytest.mark.slow
def test_a_density_in_many_dimensions_needs_a_sampler_or_long_chains():
    target = Density(logpdf=lambda x: -np.sum(x**2, axis=-1) / 2, dim=6)

    def shrink(by):
        return lambda x, rng: 0.6 * x + by * rng.standard_normal(x.shape)

    for settings in ({}, {"sampler": lambda n, rng: rng.normal(size=(n, 6))}):
        result = check_kernel(shrink(0.8), target, rng=1, draws=FEW, **settings)
        assert result
        assert ("stein" in [check.name for check in result.checks]) == (not settings)
        assert check_kernel(shrink(0.9), target, rng=1, draws=FEW, **settings).verdict == "fail"


@pytest.mark.parametrize(
    "target",
    [
        stats.norm(1, 2), stats.t(3, 1), stats.cauchy(), stats.laplace(), stats.expon(scale=2),
        stats.uniform(1, 2), stats.gamma(0.5), stats.beta(2, 3), stats.lognorm(0.5),
        stats.weibull_min(2),
    ],
)  # fmt: skip
def test_a_subject_is_handed_the_targets_own_density(target):
    given = densities_for(frozenset({"pdf", "logpdf"}), target, as_law(target)).roles
    points = np.array([-1, 0.25, 0.9, 2, 7.5])
    assert [given["logpdf"](x) for x in points.tolist()] == pytest.approx(target.logpdf(points))
    assert given["pdf"](points) == pytest.approx(target.pdf(points))


@pytest.mark.parametrize(
    ("step", "said"),
    [
        (lambda x: None, "returned None"),
        (lambda x: "1", "text"),
        (lambda x: np.zeros(3), "wrong shape"),
        (lambda x: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_unusable_results_are_errors(step, said):
    result = check_kernel(step, "norm()")
    assert result.verdict == "error"
    assert said in result.checks[-1].message


def test_too_few_draws_are_no_pass():
    for draws in (1, 1000):
        assert check_kernel(plain, "norm()", draws=draws).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("step", "target", "settings", "said"),
    [
        (lambda: 0, "norm()", {}, "A kernel takes x"),
        (lambda x, target: x, "norm()", {}, "Cannot tell what to pass"),
        (with_flag, stats.norm().rvs(200, random_state=0), {}, "has none to give"),
        (plain, "norm()", {"states": "many"}, "no states 'many'"),
        (plain, "norm()", {"reversible": "yes"}, "reversible must be"),
        (plain, PLANE, {"sampler": lambda n, rng: rng.random(n)}, "have the shape"),
    ],
)
def test_wrong_arguments_raise(step, target, settings, said):
    with pytest.raises(InputError, match=said):
        check_kernel(step, target, **settings)


@pytest.mark.slow
def test_a_density_in_the_users_file_reaches_the_child_process(cli, tmp_path):
    (tmp_path / "model.py").write_text(
        "import mcverify\ndef quartic(x): return -x**4\ntarget = mcverify.Density(logpdf=quartic)\n"
    )
    (tmp_path / "mine.py").write_text(
        "import math, random\n"
        "def step(x, log_target):\n"
        "    y = x + random.gauss(0, 1)\n"
        "    return y if math.log(random.random()) < log_target(y) - log_target(x) else x\n"
    )
    options = [
        "--target",
        "model.py:target",
        "--reversible",
        "--draws",
        "8192",
        "--seed",
        "1",
        "--json",
        "-",
    ]
    done = cli("check", "kernel", "mine.py:step", *options)
    assert done.returncode == 0, done.stderr
    assert "rank" in [check["name"] for check in json.loads(done.stdout)["tasks"][0]["checks"]]


def test_every_check_of_either_route_is_declared():
    def step(x, rng):
        return 0.6 * x + 0.8 * rng.standard_normal(x.shape)

    bare = Density(logpdf=lambda x: -np.sum(x**2, axis=-1) / 2, dim=6)
    results = (check_kernel(step, target, rng=1, draws=FEW) for target in (PLANE, bare))
    names = {check.name for result in results for check in result.checks}
    assert {"stationarity", "joint", "stein", "mixing"} <= names <= set(KIND.check_names)


def test_the_end_points_get_two_ninths_of_alpha():
    weights = {check.name: check.weight for check in EXACT_CHECKS}
    share = sum(weights[check.name] for check in iid.CHECKS) / sum(weights.values())
    assert share == pytest.approx(2 / 9)
