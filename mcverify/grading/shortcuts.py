"""What a name in ``forbid`` stands for: the library functions that `watch` is to guard."""

import functools
import importlib
import importlib.util
from collections.abc import Iterable
from difflib import get_close_matches

from ..errors import InputError

# A module, and the dotted path to something in it. An empty path is the whole module.
Place = tuple[str, str]

# Forbidding one sampler of a row forbids them all.
SYNONYMS = (
    ("normal", "standard_normal", "randn", "gauss", "normalvariate", "norm"),
    ("exponential", "standard_exponential", "expovariate", "expon"),
    ("gamma", "standard_gamma", "gammavariate"),
    ("beta", "betavariate"),
    ("cauchy", "standard_cauchy"),
    ("binomial", "binom", "binomialvariate"),
    ("geometric", "geom"),
    ("weibull", "weibullvariate", "weibull_min"),
    ("choice", "choices"),
    ("shuffle", "permutation", "permuted"),
)  # fmt: skip
# Forbidding the key forbids these too, as its draws can be had from them. The reverse does not
# hold: a Gibbs sampler for a multivariate normal may use normal draws.
_ALSO = {"normal": ("multivariate_normal", "lognormal", "lognormvariate")}
_SAMPLERS = (
    ("numpy.random", ""), ("numpy.random", "Generator."), ("numpy.random", "RandomState."),
    ("numpy.random.mtrand", ""), ("random", ""), ("random", "Random."),
    ("random", "SystemRandom."),
)  # fmt: skip
_FUNCTIONS = (
    ("math", ""), ("numpy", ""), ("scipy.special", ""), ("scipy.integrate", ""),
    ("scipy.stats", ""), ("scipy.stats", "rv_continuous."), ("scipy.stats", "rv_discrete."),
    ("statistics", "NormalDist."),
)  # fmt: skip
# A distribution's density stays allowed, since accept-reject needs it.
_DRAWING = ("rvs", "ppf", "isf")
_SHORT = {"np": "numpy", "stats": "scipy.stats"}
# Catalogue problems name these, and the installed NumPy or SciPy may be without them.
_GONE = ("trapz", "qmc_quad")


def resolve(names: Iterable[str]) -> tuple[Place, ...]:
    """Every place through which the named shortcuts can be reached."""
    return tuple(sorted({place for name in names for place in _places(name)}))


@functools.cache
def _places(name: str) -> list[Place]:
    first, dot, rest = name.partition(".")
    full = _SHORT.get(first, first) + dot + rest
    if not all(part.isidentifier() for part in full.split(".")):
        raise InputError(f"forbid takes names such as 'normal' or 'math.erf'; got {name!r}.")
    owner, _, last = full.rpartition(".")
    homes = [f"{module}.{prefix}".rstrip(".") for module, prefix in _SAMPLERS]
    synonyms = next((row for row in SYNONYMS if last in row), (last,))
    if owner in ("", "scipy.stats", *homes) and any(map(_samplers, synonyms)):
        return [
            place for each in synonyms + _ALSO.get(synonyms[0], ()) for place in _samplers(each)
        ]
    if found := _dotted(full) if owner else _among(_FUNCTIONS, last):
        return found
    known = {key for module, _ in (*_SAMPLERS, *_FUNCTIONS) for key in dir(_find(module, ""))}
    close = get_close_matches(last, known, n=1, cutoff=0.8)
    if name not in _GONE and (owner or (close and not importlib.util.find_spec(name))):
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"forbid names {name!r}, which no library has.{hint}")
    return [(name, "")]


def _samplers(name: str) -> list[Place]:
    found = _among(_SAMPLERS, name)
    if hasattr(law := _find("scipy.stats", name), "rvs"):
        # A frozen distribution is a new instance, so its class is what must be guarded.
        owner = name if isinstance(law, type) else f"{name}.__class__"
        found += [("scipy.stats", f"{owner}.{way}") for way in _DRAWING if hasattr(law, way)]
    return found


def _among(homes: Iterable[Place], name: str) -> list[Place]:
    places = ((module, prefix + name) for module, prefix in homes)
    return [place for place in places if callable(_find(*place))]


def _dotted(name: str) -> list[Place]:
    parts = name.split(".")
    for cut in range(len(parts), 0, -1):
        place = ".".join(parts[:cut]), ".".join(parts[cut:])
        if _find(*place) is not None:
            return [place]
    return []


def _find(module: str, path: str) -> object:
    try:
        found = importlib.import_module(module)
        return functools.reduce(getattr, filter(None, path.split(".")), found)
    except (AttributeError, ImportError):
        return None
