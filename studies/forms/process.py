"""Random walks, Bernoulli processes and finite Markov chains."""

from bisect import bisect
from functools import partial

import numpy as np

import mcverify as mcv
from studies.forms.changes import CALLS, CONTAINERS, offered, printed
from studies.forms.form import family, mix

COMMON = {"call": [*CALLS, "saved", "saved"], "draws": [2**14, 2**16]}
MANY = 5
SAVED_STEPS = 20


def _task(path, model, c, rng):
    """The check of ``path(rng, n)``, which gives an array with time along its first axis."""

    def laid_out(rng, n):
        if c.layout == "many paths":
            return np.stack([path(rng, n // MANY if c.call == "saved" else n) for _ in range(MANY)])
        if c.layout == "end point" and c.call == "saved":
            return np.array([path(rng, SAVED_STEPS)[-1] for _ in range(n)])
        x = path(rng, n)
        match c.layout:
            case "end point":
                return x[-1]
            case "transposed":
                return x.T
            case "coordinates":
                return tuple(x.T)
            case "complex":
                return x[:, 0] + 1j * x[:, 1]
            case "with times":
                return np.arange(len(x)), x
        return CONTAINERS[c.layout](x)

    ends = c.layout == "end point"
    draws = 2000 if ends else c.draws
    steps = SAVED_STEPS if ends and c.call == "saved" else None
    subject = offered(laid_out, c.call, rng, draws)
    return partial(mcv.check_process, subject, model, steps=steps, draws=draws)


def _remembering(steps, rng):
    """`steps`, with half of those at odd places copied from the one before."""
    odd = np.flatnonzero(rng.random(len(steps) // 2) < 0.5) * 2 + 1
    steps[odd] = steps[odd - 1]
    return steps


def _walk_allowed(c):
    if not c.lattice and (c.p != 0.5 or c.dim == 1):
        return False
    if c.layout in ("transposed", "coordinates") and c.dim == 1:
        return False
    if c.layout == "complex" and c.dim != 2:
        return False
    if c.layout == "with times" and c.call == "saved":
        return False
    if c.layout == "end point" and c.origin:
        return False
    if c.precision == "integers" and not (c.lattice and c.step in (1, 1000)):
        return False
    if c.precision == "6 digits" and (c.p != 0.5 or c.origin > 5):
        return False
    return not c.fault or c.p in (0.5, 0.7)


@family(
    bases={"dim": [1, 2, 3, 5], "lattice": [True, False]},
    changes={
        "step": [1, 0.1, 2.5, 1e-9, 1000],
        "p": [0.5, 0.7, 0.05, 0.99],
        "origin": [0, 5, -1000],
        "with_origin": [False, True],
        "precision": ["double", "integers", "float32", "float32 sums", "decimals", "6 digits"],
        "layout": [
            *CONTAINERS,
            *("transposed", "coordinates", "complex", "with times", "many paths", "end point"),
        ],
        **COMMON,
    },
    faults=["long steps", "drift", "memory"],
    allowed=_walk_allowed,
)
def walk(c, rng):
    def path(rng, n):
        if c.lattice:
            signs = np.where(rng.random((n, 1)) < c.p, 1.0, -1.0)
            steps = signs * np.eye(c.dim)[rng.integers(c.dim, size=n)]
        else:
            steps = rng.standard_normal((n, c.dim))
            steps /= np.linalg.norm(steps, axis=1, keepdims=True)
        match c.fault:
            case "long steps":
                steps *= 2
            case "drift":
                steps = np.where(rng.random((n, 1)) < 0.5, np.abs(steps), steps)
            case "memory":
                steps = _remembering(steps, rng)
        moves = c.step * np.vstack([np.full(c.dim, c.origin), steps])
        x = np.cumsum(moves, axis=0, dtype=np.float32 if c.precision == "float32 sums" else float)
        x = x[0 if c.with_origin else 1 :, 0 if c.dim == 1 else slice(None)]
        match c.precision:
            case "integers":
                return x.astype(int)
            case "float32":
                return x.astype(np.float32)
            case "decimals":
                return np.round(x, 7 - int(np.floor(np.log10(c.step))))
            case "6 digits":
                return printed(x, 6)
        return x

    return _task(path, mcv.RandomWalk(c.dim, c.lattice, c.step, c.p), c, rng)


CODINGS = {
    "booleans": lambda hits: hits,
    "integers": lambda hits: hits.astype(int),
    "bytes": lambda hits: hits.astype(np.uint8),
    "floats": lambda hits: hits.astype(np.float32),
    "letters": lambda hits: np.where(hits, "H", "T"),
    "running count": np.cumsum,
}


@family(
    bases={"p": [0.5, 0.3, 0.9, 0.02, 0.99], "coding": list(CODINGS)},
    changes={
        "method": ["uniforms", "waiting times"],
        "layout": [*CONTAINERS, "many paths", "end point"],
        **COMMON,
    },
    faults=["chance halved", "memory"],
    allowed=lambda c: (
        (c.layout != "end point" or c.coding == "running count")
        and (not c.fault or 0.1 < c.p < 0.95)
    ),
)
def trials(c, rng):
    p = c.p / 2 if c.fault == "chance halved" else c.p

    def path(rng, n):
        if c.method == "uniforms":
            hits = rng.random(n) < p
        else:
            hits = np.isin(np.arange(1, n + 1), np.cumsum(rng.geometric(p, n)))
        return CODINGS[c.coding](_remembering(hits, rng) if c.fault == "memory" else hits)

    return _task(path, mcv.BernoulliProcess(c.p), c, rng)


MATRICES = {
    "weather": [[0.9, 0.1], [0.5, 0.5]],
    "three": [[0.1, 0.6, 0.3], [0.4, 0.4, 0.2], [0.7, 0.05, 0.25]],
    "sticky": [[0.99, 0.01], [0.02, 0.98]],
    "rare state": [[0.5, 0.4999, 0.0001], [0.3, 0.7, 0], [1, 0, 0]],
    "periodic": [[0, 1, 0, 0], [1 / 3, 0, 2 / 3, 0], [0, 2 / 3, 0, 1 / 3], [0, 0, 1, 0]],
    "transient start": [[0.8, 0.1, 0.1], [0, 0.3, 0.7], [0, 0.6, 0.4]],
    "ring": 0.7 * np.roll(np.eye(20), 1, axis=1) + 0.3 * np.roll(np.eye(20), -1, axis=1),
}
LABELS = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "floats": lambda k: k * 1.0,
    "tens": lambda k: 10 * k - 10,
    "letters": lambda k: np.array([chr(ord("A") + i) for i in k]),
    "words": lambda k: np.array([f"{'zyxwvutsrqponmlkjihg'[i]}ville" for i in k]),
}


@family(
    bases={"matrix": list(MATRICES), "labels": list(LABELS)},
    changes={
        "model": ["matrix", "states", "states and start", "dict"],
        "with_origin": [False, True],
        "layout": [*CONTAINERS, "many paths"],
        **COMMON,
    },
    faults=["lazy", "leaks", "every other state"],
    allowed=lambda c: (
        (c.model != "matrix" or c.labels != "words" or c.matrix != "ring")
        and (not c.fault or c.matrix in ("weather", "three", "periodic", "ring"))
    ),
)
def markov(c, rng):
    matrix = np.array(MATRICES[c.matrix], float)
    names = LABELS[c.labels](np.arange(len(matrix)))
    used = {
        "lazy": (matrix + np.eye(len(matrix))) / 2,
        "leaks": 0.6 * matrix + 0.4 / len(matrix),
        "every other state": matrix @ matrix,
    }.get(c.fault, matrix)
    sums = used.cumsum(axis=1)
    cuts = (sums / sums[:, -1:]).tolist()

    def path(rng, n):
        states = [0]
        for u in rng.random(n).tolist():
            states.append(bisect(cuts[states[-1]], u))
        return names[states if c.with_origin else states[1:]]

    states = names.tolist()
    rows = [dict(zip(states, row, strict=True)) for row in matrix.tolist()]
    model = {
        "matrix": lambda: mcv.MarkovChain(matrix),
        "states": lambda: mcv.MarkovChain(matrix, states),
        "states and start": lambda: mcv.MarkovChain(matrix, states, states[0]),
        "dict": lambda: mcv.MarkovChain(dict(zip(states, rows, strict=True))),
    }[c.model]()
    return _task(path, model, c, rng)


FAMILIES = [walk, walk, walk, trials, markov, markov]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
