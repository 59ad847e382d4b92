"""Faults in the covariance of vector draws."""

import math
from collections.abc import Iterator

import numpy as np

from ....engine.faults import FaultModel, best_fit
from ....stats.counts import Floats
from ....targets.law import Multivariate
from ....words import number
from ...iid.sample import Sample
from .fitting import MIN_DRAWS


def wrong_covariance(sample: Sample) -> str:
    """The entry that is furthest off, if one is, and the fault model that explains it."""
    law, x = sample.design.law, sample.head
    if not isinstance(law, Multivariate) or law.covariance is None or len(x) < MIN_DRAWS:
        return ""
    expected, observed = law.covariance, np.cov(x.T)
    scale = np.sqrt(np.maximum(np.diag(observed), 1e-300))

    def z_scores(matrix: Floats) -> Floats:
        """Each entry's standard error is at most that of a normal variance, sqrt(2 / n)."""
        return np.abs(observed - matrix) / np.outer(scale, scale) * math.sqrt(len(x) / 2)

    # The largest of k normal values is about sqrt(2 log k).
    if not z_scores(expected).max() > math.sqrt(2 * math.log(expected.size)) + 2:
        return ""
    i, j = np.unravel_index(np.argmax(z_scores(expected)), expected.shape)
    entry = f"variance of x[{i}]" if i == j else f"covariance of x[{i}] and x[{j}]"
    gap = 10 * abs(observed[i, j] - expected[i, j])
    found = (
        f"The covariance is wrong: the {entry} is {number(observed[i, j], gap)}, not "
        f"{number(expected[i, j], gap)}."
    )

    def deviance(matrix: Floats) -> float:
        return float(np.sum(z_scores(matrix) ** 2))

    models = [
        FaultModel(name, text, deviance(matrix), penalty)
        for name, text, matrix, penalty in _predictions(expected)
    ]
    model = best_fit(models, deviance(expected), len(expected) * (len(expected) + 1) // 2)
    return f"{found} {model.text}" if model else found


def _predictions(covariance: Floats) -> Iterator[tuple[str, str, Floats, float]]:
    """Each fault's id, its words, the covariance that it gives, and a penalty if it is rarer."""
    text = "The coordinates are drawn as if they were uncorrelated."
    yield "uncorrelated", text, np.diag(np.diag(covariance)), 0
    text = "The covariance matrix itself is used in place of its Cholesky factor."
    yield "covariance-for-factor", text, covariance @ covariance, 4
    yield (
        "precision",
        "The inverse of the covariance is used.",
        np.asarray(np.linalg.pinv(covariance), float),
        8,
    )
    if np.linalg.eigvalsh(covariance).min() > 1e-12 * covariance.max():
        factor = np.linalg.cholesky(covariance)
        text = "The Cholesky factor is transposed, or applied from the wrong side."
        yield "transposed-factor", text, np.asarray(factor.T @ factor, float), 0
