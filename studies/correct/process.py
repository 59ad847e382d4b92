"""Correct walks, trials and chains."""

import functools

import numpy as np

from mcverify import BernoulliProcess, MarkovChain, RandomWalk, check_process
from mcverify.reference.processes import bernoulli, markov, walks

from . import Case

MIXING = [[0.6, 0.3, 0.1], [0.1, 0.5, 0.4], [0.5, 0.2, 0.3]]
STICKY = [[0.98, 0.02], [0.05, 0.95]]
URN = np.diag([1, 0.75, 0.5, 0.25], 1) + np.diag([0.25, 0.5, 0.75, 1], -1)
RUIN = np.diag([0, 0.4, 0.4, 0.4], 1) + np.diag([0.6, 0.6, 0.6, 0], -1) + np.diag([1, 0, 0, 0, 1])
SKIES = np.array(["sun", "cloud", "rain"])
SPACE = RandomWalk(dim=3, lattice=False)


def _case(name, subject, target, runs=170, draws=2**12):
    # The screens in front of the tests depend on alpha, but only ever acquit.
    return Case(name, functools.partial(check_process, subject, target, draws=draws), runs)


def _until_absorbed(n, rng):
    path = markov.gamblers_ruin(n, 0.4, 2, 4, rng)
    return path[: np.argmax(path == path[-1]) + 1] if path[-1] in (0, 4) else path


def _ends_in_space(n, rng):
    return walks.directions(64 * n, 3, rng).reshape(64, n, 3).sum(axis=1)


CASES = [
    _case(
        "biased walk on a line",
        lambda n, rng: bernoulli.biased_walk(n, 0.7, 0.1, rng),
        RandomWalk(p=0.7, step=0.1),
    ),
    _case("square lattice", lambda n, rng: walks.lattice_walk(n, 2, rng), RandomWalk(dim=2)),
    _case("isotropic in space", lambda n, rng: walks.isotropic_walk(n, 3, 1, rng), SPACE, 150),
    _case(
        "isotropic in the plane, 3 decimals",
        lambda n, rng: walks.isotropic_walk(n, 2, 1, rng).round(3),
        RandomWalk(dim=2, lattice=False),
        150,
    ),
    _case("end points in space", _ends_in_space, SPACE, 100, 2**10),
    _case("rare successes", lambda n, rng: rng.random(n) < 0.02, BernoulliProcess(0.02)),
    _case("count of successes", lambda n, rng: rng.binomial(n, 0.3, 64), BernoulliProcess(0.3)),
    _case(
        "chain from a stated start",
        lambda n, rng: markov.markov_chain(n, MIXING, 1, rng),
        MarkovChain(MIXING, start=1),
    ),
    _case(
        "chain with labels matched by fit",
        lambda n, rng: SKIES[markov.markov_chain(n, MIXING, 0, rng)],
        MarkovChain(MIXING),
    ),
    _case("sticky", lambda n, rng: markov.markov_chain(n, STICKY, 0, rng), MarkovChain(STICKY)),
    _case("periodic", lambda n, rng: markov.markov_chain(n, URN, 0, rng), MarkovChain(URN)),
    _case("chain that stops when absorbed", _until_absorbed, MarkovChain(RUIN), 100, 2**10),
    _case(
        "end states from an unknown start",
        lambda n, rng: rng.choice(3, 64, p=markov.law_after(n, MIXING, 2)),
        MarkovChain(MIXING),
    ),
]  # fmt: skip
