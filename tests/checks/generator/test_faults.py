"""Each classical test fails a stream that has its fault, and says where the fault is."""

import numpy as np
import pytest

from mcverify import check_generator
from mcverify.checks.generator.hypotheses.birthday_spacings import Spacings
from studies.generators import tilted

N = 2**16


def correlated(u, rng):
    chosen = np.flatnonzero(rng.random(N - 700) < 0.1)
    u[chosen + 700] = (u[chosen] + 0.01 * u[chosen + 700]) % 1
    return u


def stratified(u, rng):
    return (rng.permutation(N) + u) / N


def sorted_triples(u, rng):
    u.reshape(-1, 16)[::3, :3].sort(axis=1)
    return u


def evenly_spaced_small_values(u, rng):
    groups = u.reshape(-1, 16)
    groups[:] = (1 + 15 * groups) / 16
    groups[np.arange(len(groups)), rng.integers(16, size=len(groups))] = rng.random(N // 16) / 16
    return u


def balanced(u, rng):
    halves = rng.permuted(np.tile([0, 1], (N // 64, 32)), axis=1)
    return (halves.ravel() + u) / 2


def reused(u, rng):
    u[-300:] = rng.choice(u[:-300], 300)
    return u


def on_words(change):
    def fault(u, rng):
        return change((u * 2**32).astype(np.uint32), rng) / 2**32

    return fault


def biased_bit(x, rng):
    return x | (rng.random(N) < 0.1).astype(np.uint32) << 12


def dependent_bit(x, rng):
    return x & ~np.uint32(2**10) | ((x >> 20 ^ x >> 15 ^ x >> 3) & 1) << 10


def remainder_follows(x, rng):
    x[1::2] = x[1::2] >> 4 << 4 | (x[::2] * 5 + 1) & 15
    return x


def pairs_on_a_fine_lattice(u, rng):
    u[1::2] = u[::2] * 1001 % 1
    return u


FAULTS = [
    (lambda u, rng: u**1.1, "mean", "too low"),
    (lambda u, rng: 0.998 * u, "uniformity", "lie"),
    (lambda u, rng: np.where(rng.random(N) < 0.001, 0, u), "uniformity", ""),
    (stratified, "too-even", "too good"),
    (correlated, "lags", "u[i+700]"),
    (sorted_triples, "runs", "groups of 8"),
    (sorted_triples, "serial", "consecutive"),
    (evenly_spaced_small_values, "gap", "below 1/16"),
    (balanced, "weights", "groups of 64"),
    (lambda u, rng: np.sort(u.reshape(-1, 32)).ravel(), "maximum-of-t", "maxima"),
    (reused, "repeats", "300"),
    (on_words(biased_bit), "bits", "Bit 20"),
    (on_words(dependent_bit), "binary-rank", "matrices"),
    (on_words(remainder_follows), "low-bits", "lowest bits"),
    (pairs_on_a_fine_lattice, "birthday-spacings", "spacings"),
    (pairs_on_a_fine_lattice, "collisions", "share"),
    (lambda u, rng: np.floor(u * 100) / 100, "resolution", "1/100"),
    (lambda u, rng: np.resize(u[:1500], N), "cycle", "every 1,500 values"),
    (lambda u, rng: np.where(np.arange(N) < 2000, u, 0.25), "cycle", "From value 2,001"),
    (lambda u, rng: u - 0.5, "range", "outside [0, 1]"),
    (lambda u, rng: np.where(u < 1e-4, np.nan, u), "range", "not finite"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "name", "said"), FAULTS, ids=[row[1] for row in FAULTS])
def test_a_fault_fails_its_check(fault, name, said, monkeypatch):
    # One stage, so that another check cannot end the run before this one has its evidence.
    monkeypatch.setattr("mcverify.checks.generator.source._TOTALS", (N,))
    rng = np.random.default_rng(1)
    result = check_generator(fault(rng.random(N), rng), rng=1)
    (check,) = (check for check in result.checks if check.name == name)
    assert check.verdict == "fail", result
    assert said in check.message
    assert result.diagnosis


@pytest.mark.slow
def test_a_density_tilted_by_one_percent_fails_by_default():
    result = check_generator(tilted(0.01), rng=1)
    assert "mean" in [check.name for check in result.checks if check.verdict == "fail"]


@pytest.fixture
def small_blocks(monkeypatch):
    for module in ("drivers", "source"):
        monkeypatch.setattr(f"mcverify.checks.generator.{module}.BLOCK", 2**14)


@pytest.mark.slow
@pytest.mark.usefixtures("small_blocks")
def test_evidence_adds_up_over_blocks():
    assert check_generator(tilted(0.04), rng=1, draws=2**14)
    assert check_generator(tilted(0.04), rng=1, draws=2**18).verdict == "fail"
    assert check_generator(tilted(0), rng=1, draws=2**18, strict=True)


@pytest.mark.usefixtures("small_blocks")
def test_a_cycle_longer_than_a_block_is_found():
    values = np.resize(np.random.default_rng(1).random(20_000), 2**16)
    result = check_generator(values, rng=1)
    assert result.details["structure"]["cycle"]["period"] % 20_000 == 0


@pytest.mark.slow
@pytest.mark.usefixtures("small_blocks")
def test_a_range_that_is_nearly_round_is_not_held_against_a_long_stream():
    assert check_generator(lambda n, rng: rng.integers(2047, size=n), rng=1, draws=2**18)


def test_a_stated_modulus_shows_what_an_inferred_range_would_hide():
    def lower_half(n, rng):
        return rng.integers(2**30, size=n)

    assert check_generator(lower_half, rng=1, draws=2**12)
    assert check_generator(lower_half, rng=1, modulus=2**31).verdict == "fail"
    assert "outside" in repr(check_generator(lower_half, rng=1, modulus=2**29))


@pytest.mark.slow
def test_false_alarms_are_within_alpha():
    # At a true rate of 0.5, more than 29 in 40 has a chance of 0.001. The bounds make it far rarer.
    grids = (2**53, 10**6, 2**15 - 1, 2**31 - 1)
    results = [
        check_generator(
            np.random.default_rng(seed).integers(grids[seed % 4], size=1024) / grids[seed % 4],
            alpha=0.5, rng=seed,
        )
        for seed in range(40)
    ]  # fmt: skip
    assert sum(not result or bool(result.details["structure"]) for result in results) <= 29
    pvalues = [check.pvalue for result in results for check in result.checks if check.pvalue]
    assert np.mean(np.array(pvalues) < 0.1) < 0.1


@pytest.mark.slow
def test_the_poisson_tail_of_birthday_spacings_is_not_too_light():
    # The smallest block is where the approximation is worst: 56 birthdays in 2^16 days.
    runs, n, days = 200_000, 56, 2**16
    birthdays = np.sort(np.random.default_rng(1).integers(days, size=(runs, n), dtype="u4"))
    spacings = np.sort(np.diff(birthdays))
    seen = np.count_nonzero(spacings[:, 1:] == spacings[:, :-1], axis=1)
    for count in range(1, 8):
        tail = Spacings("", count, n**3 / 4 / days)
        assert np.mean(seen >= count) <= next(tail.outcomes()).pvalue
