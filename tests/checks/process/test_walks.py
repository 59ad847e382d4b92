"""Walks as people write them: the right ones pass, and the wrong ones are told what is wrong."""

import itertools
import math
import random

import numpy as np
import pytest

from mcverify import BernoulliProcess, RandomWalk, check_process

LINE, BIASED, PLANE = RandomWalk(), RandomWalk(p=0.7), RandomWalk(dim=2)
DISC, BALL = RandomWalk(dim=2, lattice=False), RandomWalk(dim=3, lattice=False)
MOVES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


def signs(rng, size, p=0.5):
    return np.where(rng.random(size) < p, 1, -1)


def grid(rng, size):
    return MOVES[rng.integers(4, size=size)]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def sphere(rng, n, dim=3):
    return unit(rng.normal(size=(n, dim)))


def circle(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


def spherical(theta, phi):
    return np.column_stack([np.sin(theta)[:, None] * circle(phi), np.cos(theta)])


def polar(rng, n):
    return spherical(np.pi * rng.random(n), 2 * np.pi * rng.random(n))


def cube(rng, n, dim=3):
    return unit(rng.uniform(-1, 1, (n, dim)))


def persistent(rng, n, stay=0.6):
    return np.cumprod(signs(rng, n, stay)) * signs(rng, 1)


def onward(rng, n):
    quarter_turns = rng.integers(4) + np.cumsum(rng.integers(-1, 2, n))
    return circle(quarter_turns * np.pi / 2).round()


def list_of_tuples(n_steps, step_size=1):
    x, y, path = 5, -3, [(5, -3)]
    for _ in range(n_steps):
        dx, dy = random.choice([(0, 1), (0, -1), (1, 0), (-1, 0)])
        x, y = x + dx * step_size, y + dy * step_size
        path.append((x, y))
    return path


def coordinate_lists(N):
    x, y = [0.0], [0.0]
    for _ in range(1, N):
        angle = random.uniform(0, 2 * math.pi)
        x.append(x[-1] + math.cos(angle))
        y.append(y[-1] + math.sin(angle))
    return x, y


def endless():
    position = np.zeros(2)
    while True:
        yield position
        position += MOVES[random.randrange(4)]


def steps_then_positions(n, rng):
    steps = signs(rng, n)
    return steps, steps.cumsum()


def until_it_returns(n, rng):
    path = np.append(0, signs(rng, n).cumsum())
    back = np.flatnonzero(path == 0)
    return path[: back[1] + 1] if len(back) > 1 else path


def walled(n, rng):
    return np.abs((signs(rng, n).cumsum() + 60) % 80 - 40) - 20


def small_generator(n, state=[1]):  # noqa: B006
    bits = [state.append((state.pop() * 1229 + 1) % 2048) or state[0] >> 10 for _ in range(n)]
    return np.cumsum(2 * np.array(bits) - 1)


def seeded_inside(n, p=0.5):
    return signs(np.random.default_rng(42), n, p).cumsum()


def pulled(n):
    def move(x, _):
        return x + (1 if random.random() < 0.5 - 0.01 * x else -1)

    return list(itertools.accumulate(range(n), move, initial=0))


RIGHT = {
    "no origin": (lambda n, rng: signs(rng, n).cumsum(), LINE),
    "origin": (lambda n, rng: np.append(0, signs(rng, n, 0.7).cumsum()), BIASED),
    "always forwards": (lambda n: np.arange(n + 1), RandomWalk(p=1)),
    "column": (lambda n, rng: signs(rng, (n, 1)).cumsum(0), LINE),
    "unsigned": (lambda n, rng: (30000 + signs(rng, n).cumsum()).astype(np.uint16), LINE),
    "tenths": (lambda n, rng: 1e6 + np.cumsum(0.1 * signs(rng, n)), RandomWalk(step=0.1)),
    "thirds": (lambda n, rng: np.cumsum(signs(rng, n) / 3).round(3), RandomWalk(step=1 / 3)),
    "times": (lambda n, rng: (np.arange(n) / 10, signs(rng, n).cumsum()), LINE),
    "time column": (lambda n, rng: np.column_stack([range(n), grid(rng, n).cumsum(0)]), PLANE),
    "steps too": (steps_then_positions, LINE),
    "extras": (lambda n, rng: (grid(rng, n).cumsum(0), "done"), PLANE),
    "dict": (lambda n, rng: dict(zip("xy", grid(rng, n).cumsum(0).T, strict=True)), PLANE),
    "tuples": (list_of_tuples, PLANE),
    "lists": (coordinate_lists, DISC),
    "generator": (endless, PLANE),
    "stopped": (until_it_returns, LINE),
    "transposed": (lambda n, rng: sphere(rng, n).cumsum(0).T, BALL),
    "complex": (lambda n, rng: np.exp(2j * np.pi * rng.random(n)).cumsum(), DISC),
    "float32": (lambda n, rng: sphere(rng, n).astype("f4").cumsum(0) + 500, BALL),
    "two decimals": (lambda n, rng: sphere(rng, n).cumsum(0).round(2), BALL),
    "tiny": (lambda n, rng: 1e-9 * sphere(rng, n, 2).cumsum(0), RandomWalk(2, False, 1e-9)),
    "nine": (lambda n, rng: sphere(rng, n, 9).cumsum(0), RandomWalk(9, False)),
    "biased grid": (
        lambda n, rng: (np.eye(8)[rng.integers(8, size=n)] * signs(rng, (n, 1), 0.8)).cumsum(0),
        RandomWalk(dim=8, p=0.8),
    ),
    "many": (lambda n, rng: signs(rng, (n, 50)).cumsum(0), LINE),
    "two in the plane": (lambda n, rng: grid(rng, (2, n)).cumsum(1), PLANE),
    "fixed steps": (lambda rng: grid(rng, 300).cumsum(0), PLANE),
    "fixed steps of many": (lambda rng: signs(rng, (400, 12)).cumsum(1), LINE),
    "fixed seed": (seeded_inside, LINE),
    "fixed seed and steps": (lambda: seeded_inside(5000), LINE),
    "end": (lambda n, rng: 2 * rng.binomial(n, 0.7) - n, BIASED),
    "end as a tuple": (lambda n, rng: tuple(grid(rng, n).sum(0)), PLANE),
    "end elsewhere": (lambda n, rng: sphere(rng, n).sum(0) + np.array([3, -1, 0.5]), BALL),
    "many ends": (lambda n, rng: sphere(rng, 300 * n, 2).reshape(300, n, 2).sum(1), DISC),
}

WRONG = {
    "swapped": (lambda n, rng: signs(rng, n, 0.3).cumsum(), BIASED, "swapped with 1 - p"),
    "fair": (lambda n, rng: signs(rng, n).cumsum(), BIASED, "p is ignored"),
    "biased": (lambda n, rng: signs(rng, n, 0.53).cumsum(), LINE, "biased"),
    "straight": (lambda n: np.arange(n), LINE, "biased"),
    "zigzag": (lambda n: np.arange(n) % 2, LINE, "reverse"),
    "seeded and biased": (lambda n: seeded_inside(n, 0.6), LINE, "biased"),
    "polar": (lambda n, rng: polar(rng, n).cumsum(0), BALL, "polar angle"),
    "cube": (lambda n, rng: cube(rng, n).cumsum(0), BALL, "cube"),
    "square": (lambda n, rng: cube(rng, n, 2).cumsum(0), DISC, "square"),
    "rounded cube": (lambda n, rng: cube(rng, n, 2).cumsum(0).round(2), DISC, "cube"),
    "half circle": (lambda n, rng: circle(np.pi * rng.random(n)).cumsum(0), DISC, "whole circle"),
    "whole angles": (lambda n, rng: circle(rng.integers(7, size=n)).cumsum(0), DISC, "7 direct"),
    "whole degrees": (
        lambda n, rng: circle(np.radians(rng.integers(360, size=n))).cumsum(0), DISC, "360 direct"
    ),
    "grid for isotropic": (lambda n, rng: grid(rng, n).cumsum(0), DISC, "4 directions"),
    "spiral": (
        lambda n, rng: spherical(np.arccos(2 * (u := rng.random(n)) - 1), 2 * np.pi * u).cumsum(0),
        BALL,
        "direction",
    ),
    "flat": (lambda n, rng: np.c_[sphere(rng, n, 2), [0] * n].cumsum(0), BALL, "along z"),
    "one octant": (lambda n, rng: np.abs(sphere(rng, n)).cumsum(0), BALL, "both signs"),
    "unit diagonal": (lambda n, rng: unit(signs(rng, (n, 2))).cumsum(0), PLANE, "diagonal"),
    "unnormalised": (lambda n, rng: rng.normal(size=(n, 3)).cumsum(0), BALL, "length varies"),
    "diagonal": (lambda n, rng: signs(rng, (n, 2)).cumsum(0), PLANE, "diagonal"),
    "off the lattice": (lambda n, rng: sphere(rng, n, 2).cumsum(0), PLANE, "leave the lattice"),
    "three ways": (lambda n, rng: MOVES[rng.integers(3, size=n)].cumsum(0), PLANE, "left out"),
    "one axis": (lambda n, rng: MOVES[rng.integers(2, size=n)].cumsum(0), PLANE, "never moves"),
    "lazy": (lambda n, rng: rng.integers(-1, 2, n).cumsum(), LINE, "stays where it is"),
    "long": (lambda n, rng: 1.01 * signs(rng, n).cumsum(), LINE, "it is 1.01, not 1"),
    "short": (lambda n, rng: grid(rng, n).cumsum(0), RandomWalk(2, step=2), "step length"),
    "long off the lattice": (lambda n, rng: 1.001 * sphere(rng, n).cumsum(0), BALL, "step length"),
    "no sum": (lambda n, rng: signs(rng, n), LINE, "cumulative sum"),
    "no sum of 500": (lambda rng: sphere(rng, 500), BALL, "cumulative sum"),
    "wrong axis": (lambda n, rng: signs(rng, (30, n)).cumsum(0), LINE, "cumulative sum"),
    "wraps": (lambda n, rng: (signs(rng, n).cumsum() + 20) % 41, LINE, "wrap around"),
    "not a number": (lambda n, rng: np.append(signs(rng, n).cumsum(), np.nan), LINE, "NaN"),
    "persistent": (lambda n, rng: persistent(rng, n).cumsum(), LINE, "persistent"),
    "turning": (lambda n, rng: circle(rng.normal(0, 2, n).cumsum()).cumsum(0), DISC, "persistent"),
    "no backtracking": (lambda n, rng: onward(rng, n).cumsum(0), PLANE, "backtrack"),
    "echo": (
        lambda n, rng: np.sign((z := rng.normal(size=n + 200))[200:] + 0.3 * z[:-200]).cumsum(),
        LINE,
        "remembers",
    ),
    "wall": (walled, LINE, "wall"),
    "pull": (pulled, LINE, "pull"),
    "first step": (lambda n, rng: np.r_[0, 1, signs(rng, n - 1)].cumsum(), LINE, "first step"),
    "one for all": (lambda n, rng: np.tile(signs(rng, n).cumsum(), (8, 1)), LINE, "share"),
    "mirrored": (lambda n, rng: np.outer([1, -1], signs(rng, n).cumsum()), LINE, "share"),
    "few seeds": (
        lambda n, rng: signs(np.random.default_rng(rng.integers(5)), n).cumsum(), LINE, "share"
    ),
    "short cycle": (small_generator, LINE, "short cycle"),
    "end swapped": (lambda n, rng: signs(rng, n, 0.3).sum(), BIASED, "swapped with 1 - p"),
    "end polar": (lambda n, rng: polar(rng, n).sum(0), BALL, "polar angle"),
    "end cube": (lambda n, rng: cube(rng, n, 2).sum(0), DISC, "cube"),
    "end diagonal": (lambda n, rng: signs(rng, (n, 2)).sum(0), PLANE, "diagonal"),
    "end long": (lambda n, rng: 1.1 * sphere(rng, n).sum(0), BALL, "step length"),
    "end persistent": (lambda n, rng: persistent(rng, n).sum(), LINE, "persistent"),
    "end no backtracking": (lambda n, rng: onward(rng, n).sum(0), PLANE, "backtrack"),
    "end one short": (lambda n, rng: signs(rng, n - 1).sum(), LINE, "one step too few"),
    "end one over": (lambda n, rng: sphere(rng, n + 1).sum(0), BALL, "one step too many"),
    "end normal": (lambda n, rng: rng.normal(0, n**0.5), LINE, "length varies"),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_walk_passes(name):
    result = check_process(*RIGHT[name], rng=1, draws=2**11 if "end" in name else 2**14)
    assert result, result
    assert result.ruled_out
    assert bool(result.warnings) == (name.startswith("fixed seed") or name == "stopped")


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_walk_is_told_why(name):
    subject, model, cause = WRONG[name]
    result = check_process(subject, model, rng=1)
    assert result.verdict == "fail", result
    assert cause in result.diagnosis, result


def ends_of(steps, dim, walks=3000, n=20):
    return steps(np.random.default_rng(1), walks * n).reshape(walks, n, dim).sum(axis=1)


@pytest.mark.parametrize(
    ("steps", "model", "cause"),
    [
        (sphere, BALL, ""),
        (grid, PLANE, ""),
        (polar, BALL, "polar angle"),
        (lambda rng, n: 1.1 * sphere(rng, n), BALL, "step length"),
        (lambda rng, n: signs(rng, (n, 2)), PLANE, "diagonal"),
        (lambda rng, n: signs(rng, n, 0.3), BIASED, "swapped"),
        (lambda rng, n: rng.integers(-1, 2, n), LINE, "rest"),
        (persistent, LINE, "not independent"),
    ],
)
def test_saved_end_points(steps, model, cause):
    result = check_process(ends_of(steps, model.dim), model, steps=20, rng=1)
    assert result.verdict == ("fail" if cause else "pass"), result
    assert cause in result.diagnosis


def test_end_points_of_unknown_steps_can_fail_but_never_pass():
    right = check_process(ends_of(sphere, 3) + 7, BALL, rng=1)
    assert right.verdict == "inconclusive"
    assert "steps=" in right.checks[-1].message
    assert "polar angle" in check_process(ends_of(polar, 3), BALL, rng=1).diagnosis
    assert check_process(lambda rng: signs(rng, 50).sum(), LINE).verdict == "inconclusive"


def test_the_diffusion_constant_is_reported_in_the_users_units():
    result = check_process(
        lambda n, rng: 0.5 * grid(rng, n).cumsum(0), RandomWalk(2, step=0.5), rng=1, draws=2**16
    )
    row = next(r for r in result.details["validation"] if r["quantity"] == "diffusion constant")
    assert row["theory"] == 0.5**2 / 4
    assert row["measured"] == pytest.approx(row["theory"], abs=4 * row["error"])
    assert "Mean square displacement" in [plot.title for plot in result.plots]


@pytest.mark.slow
def test_a_bias_of_half_a_percent_shows_with_default_settings():
    assert not check_process(lambda n, rng: signs(rng, n, 0.505).cumsum(), LINE, rng=1)


@pytest.mark.parametrize(("p", "cap"), [(0.3, 16), (0.05, 80)])
def test_a_cap_on_the_length_of_runs_fails(p, cap):
    def capped(n, rng):
        waits = np.minimum(rng.geometric(p, n), cap).cumsum()
        return np.isin(np.arange(1, n + 1), waits)

    result = check_process(capped, BernoulliProcess(p), rng=1)
    assert "independence" in [check.name for check in result.checks if check.verdict == "fail"]
