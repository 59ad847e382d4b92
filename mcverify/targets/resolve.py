"""From whatever the user gave as a target to a `Law`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats

from ..errors import InputError
from ..words import clip
from .cdf import FromCdf
from .density import Density
from .enveloped import Enveloped
from .integrated import Integrated
from .law import Law, Univariate
from .models import Independent, Permutations, Table
from .scipy_laws import Frozen, Newer
from .shuffles import Shuffles
from .tabulated import Tabulated
from .text import Named, parse_target
from .trusted import TrustedSample
from .vectors import Gaussian, Product, ScipyVector, Simplex

MAX_DIM = 1024
# A shorter list of numbers that does not sum to 1 is more likely weights than a sample.
_MIN_SAMPLE = 100
# Numbers that sum to within this of 1 are more likely rounded probabilities than a sample.
_ROUNDED_SUM = 0.01
# Tolerance: probabilities that sum to within this of 1 are a table, and are normalised.
_EXACT_SUM = 1e-6
_FAMILIES = (stats.rv_continuous, stats.rv_discrete)

# Gives the law of a function that draws, or None for a function that does not look like one.
SamplerLaw = Callable[[Any], Law | None]


def as_law(target: Any, sampler_law: SamplerLaw = lambda function: None) -> Law:
    """The law that `target` stands for, or an `InputError` that says what targets there are."""
    if isinstance(target, str):
        target = parse_target(target)
    if isinstance(target, Named):
        law = as_law(target.value, sampler_law)
        law.text = target.text
        return law
    with np.errstate(all="ignore"):
        law = _scipy_law(target) or _own_law(target, sampler_law)
    if law.shape and law.shape[0] > MAX_DIM:
        raise InputError(f"Vectors may have {MAX_DIM:,} coordinates; got {law.shape[0]:,}.")
    return law


def _scipy_law(target: Any) -> Law | None:
    if getattr(target, "__name__", "") == "cdf" and hasattr(target, "__self__"):
        return _scipy_law(target.__self__)
    if isinstance(target, _FAMILIES):
        if target.shapes:
            raise InputError(f"Give {target.name} its parameters: {target.name}({target.shapes}).")
        target = target()
    family = getattr(target, "dist", None)
    if hasattr(family, "xk"):
        shift = target.support()[0] - family.xk[0]  # type: ignore[union-attr]
        return Tabulated(dict(zip(family.xk + shift, family.pk, strict=True)))  # type: ignore[union-attr]
    if isinstance(family, _FAMILIES):
        return Frozen(target)
    if isinstance(target, type):
        raise InputError(f"{target.__name__} is a class; give an instance, {target.__name__}(...).")
    if hasattr(target, "icdf") and hasattr(target, "ccdf"):
        return Newer(target)
    match type(target).__name__:
        case "multivariate_normal_frozen" if target.dim == 1:
            return Frozen(stats.norm(target.mean.item(), np.sqrt(target.cov.item())))
        case "multivariate_normal_frozen":
            return Gaussian(np.asarray(target.mean, float), np.asarray(target.cov, float))
        case "dirichlet_frozen":
            return Simplex(np.asarray(target.alpha, float))
        case name if name.endswith("_frozen") and hasattr(target, "rvs"):
            return ScipyVector(target)
    return None


def _own_law(target: Any, sampler_law: SamplerLaw) -> Law:
    match target:
        case Law():
            return target
        case Density():
            return Integrated(target) if target.dim == 1 else Enveloped(target)
        case Table():
            return Tabulated(target.weights)
        case Mapping():
            return Tabulated(target)
        case Permutations():
            return Shuffles(target.items)
        case Independent():
            return _product(target.marginals)
    if callable(target):
        return sampler_law(target) or FromCdf(target)
    if callable(getattr(target, "cdf", None)):
        return FromCdf(target.cdf)
    if hasattr(target, "rvs") and (law := sampler_law(target.rvs)):
        return law
    if isinstance(target, list | tuple | range) or np.ndim(target):
        return _listed(target)
    raise InputError(
        "A target is a SciPy distribution or its name as text, a CDF, a Density, a table of "
        f"probabilities, or a trusted sampler or sample; got {clip(repr(target))}."
    )


def _listed(target: Any) -> Law:
    try:
        values = np.asarray(target)
    except ValueError:
        return _product(target)
    if values.dtype.kind not in "biuf":
        return _product(target)
    if values.ndim == 2 and len(values) < _MIN_SAMPLE <= values.shape[1]:
        values = values.T
    short = len(values) < _MIN_SAMPLE
    like_table = values.ndim == 1 and np.all(values >= 0) and (short or values.max() < 1)
    miss = abs(values.sum() - 1) if like_table else np.inf
    if miss < _EXACT_SUM:  # A pandas Series has its outcomes in its index.
        return Tabulated(target.to_dict() if hasattr(target, "to_dict") else values)
    if short or miss < _ROUNDED_SUM:
        raise InputError(
            f"A list as the target must be probabilities that sum to 1, or a trusted sample of at "
            f"least {_MIN_SAMPLE}; got {clip(repr(target))}. For weights, use mcverify.Table."
            + (not short)
            * " Give a sample that sums to about 1 as a column, of shape (n, 1)."
        )
    return TrustedSample(values)


def _product(targets: Any) -> Law:
    if not 1 <= len(targets) <= MAX_DIM:
        raise InputError(f"Vectors may have 1 to {MAX_DIM:,} coordinates; got {len(targets):,}.")
    marginals = [as_law(target) for target in targets]
    scalars = [law for law in marginals if isinstance(law, Univariate) and law.labels is None]
    if len(scalars) < len(marginals):
        raise InputError("Each independent coordinate needs a distribution of numbers with a CDF.")
    return Product(scalars) if len(scalars) > 1 else scalars[0]
