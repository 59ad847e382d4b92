"""Stand-ins for plotting libraries, for missing conveniences, and for Python 2's built-ins."""

import ast
import builtins
import functools
import importlib
import math
import operator
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .parsing import DIVIDE

PLOTTING = frozenset({
    "bokeh", "ipywidgets", "matplotlib", "mpl_toolkits", "plotly", "pylab", "scienceplots",
    "seaborn", "turtle",
})  # fmt: skip
# These parts of Matplotlib compute, as in testing whether a point lies in a polygon.
_GEOMETRY = ("mlab", "patches", "path", "transforms", "tri")
_PYPLOT_NAMES = (
    "acorr", "annotate", "arrow", "axes", "axhline", "axis", "axvline", "bar", "barh", "boxplot",
    "cla", "clf", "close", "cm", "colorbar", "contour", "contourf", "draw", "errorbar", "figure",
    "fill", "fill_between", "gca", "gcf", "grid", "hexbin", "hist", "hist2d", "hlines", "imshow",
    "ioff", "ion", "legend", "loglog", "pause", "pcolormesh", "pie", "plot", "quiver", "rc",
    "rcParams", "savefig", "scatter", "semilogx", "semilogy", "show", "stem", "step", "style",
    "subplot", "subplots", "suptitle", "text", "tight_layout", "title", "twinx", "vlines", "xlabel",
    "xlim", "xscale", "xticks", "ylabel", "ylim", "yscale", "yticks",
)  # fmt: skip
_OLD_NUMPY = {
    "float": float, "int": int, "float_": np.float64, "Inf": np.inf, "infty": np.inf, "NaN": np.nan,
    "math": math, "product": np.prod, "trapz": np.trapezoid,
}  # fmt: skip


class Plot:
    """Any part of a plotting library. It draws nothing, and arithmetic on it raises."""

    def __init__(self, name: str = "", parts: int = 1) -> None:
        vars(self).update(_name=name, _parts=parts)

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return _PYPLOT_NAMES if self._name.endswith("pyplot") else []
        if name.startswith("__"):
            raise AttributeError(name)
        if self._name == "matplotlib" and name in _GEOMETRY:
            return importlib.import_module(f"matplotlib.{name}")
        if self._name == "matplotlib" and name == "pylab":
            return for_plotting("pylab", ())
        if name in ("xlim", "ylim", "get_xlim", "get_ylim"):  # To draw a curve across the axes.
            return lambda *args, **kwargs: (0.0, 1.0)
        return {"hist": _hist, "subplots": _subplots}.get(name) or Plot(name, _PARTS.get(name, 1))

    def __call__(self, *args: Any, **kwargs: Any) -> "Plot":
        return Plot(parts=self._parts)

    def __getitem__(self, key: Any) -> "Plot":
        return Plot()

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __iter__(self) -> Iterator["Plot"]:
        return iter([Plot() for _ in range(self._parts)])

    def __enter__(self) -> "Plot":
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def __repr__(self) -> str:
        return "<a plot, which is not drawn during a check>"


# How many values these return, for code that unpacks them.
_PARTS = {"hist2d": 4, "stem": 3}


def _hist(
    x: Any = (), bins: Any = None, range: Any = None, density: Any = False, **more: Any
) -> Any:
    """People go on to compute with the counts and edges, so these are real."""
    try:
        bins = 10 if bins is None else bins
        return *np.histogram(x, bins, range, density or more.get("normed"), more.get("weights")), []
    except (TypeError, ValueError):
        return Plot(), Plot(), []


def _subplots(nrows: int = 1, ncols: int = 1, *, squeeze: bool = True, **more: Any) -> Any:
    axes = np.empty((nrows, ncols), object)
    axes.fill(Plot())
    if squeeze:
        return Plot(), axes.item() if axes.size == 1 else axes.squeeze()
    return Plot(), axes


def for_plotting(name: str, fromlist: Any) -> Any:
    """What importing `name` gives, or None if it is no plotting library."""
    top, *below = name.split(".")
    if top not in PLOTTING or (
        top == "matplotlib" and below and below[0] in _GEOMETRY and fromlist
    ):
        return None
    if top != "pylab" and not (below == ["pylab"] and fromlist):
        return Plot(name if fromlist else top)
    names = {key: getattr(part, key) for part in (np, np.linalg, np.random) for key in part.__all__}
    for key in ("abs", "bool", "bytes", "max", "min", "pow", "round"):  # As pylab leaves them.
        names.pop(key, None)
    plots = {key: getattr(Plot(), key) for key in _PYPLOT_NAMES}
    module = _module("pylab", **{**names, **plots, "np": np, "plt": Plot(), "power": np.power})
    public = [key for key in vars(module) if not key.startswith("_")]
    vars(module).update(__all__=public, __getattr__=Plot().__getattr__)
    return module


class _Bar(Plot):
    """A progress bar that shows nothing."""

    def __init__(self, iterable: Any = (), *args: Any, **kwargs: Any) -> None:
        super().__init__()
        self._iterable = iterable

    def __iter__(self) -> Iterator[Any]:
        return iter(self._iterable)


def _as_written(wrap: Callable[[Any], Any]) -> Callable[..., Any]:
    """A decorator that may be used with or without arguments."""
    return lambda *args, **kwargs: (
        wrap(args[0]) if args and isinstance(args[0], types.FunctionType) else wrap
    )


def for_missing(name: str) -> Any:
    """A stand-in for a library that is not installed and changes no result, or None."""
    top = name.partition(".")[0]
    if top == "tqdm":
        module = _module(top, tqdm=_Bar, tqdm_notebook=_Bar, trange=lambda *a, **k: _Bar(range(*a)))
        vars(module).update(auto=module, autonotebook=module, notebook=module)
        return module
    if top == "numba":
        jit = _as_written(lambda function: function)
        module = _module(top, jit=jit, njit=jit, prange=range, vectorize=_as_written(np.vectorize))
        signatures = (
            "boolean", "double", "float32", "float64", "int32", "int64", "uint32", "uint64", "void",
        )  # fmt: skip
        vars(module).update(dict.fromkeys(signatures, Plot()))
        return module
    return Plot() if top == "IPython" else None


def _module(name: str, /, **contents: Any) -> types.ModuleType:
    module = types.ModuleType(name)
    vars(module).update(contents)
    return module


def restore_old_names(tree: ast.AST) -> list[str]:
    """Give NumPy back those of its removed aliases that `tree` uses, for good, and list them."""
    used = {
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in ("np", "numpy")
    }
    restored = {
        name: _OLD_NUMPY[name] for name in sorted(used & _OLD_NUMPY.keys() - vars(np).keys())
    }
    vars(np).update(restored)
    return [f"np.{name}" for name in restored]


def python2_builtins(on_rounding: Callable[[], None]) -> dict[str, Any]:
    """Python 2's own names. `on_rounding` is told when ``/`` drops a remainder."""

    in_place_true: Any = operator.itruediv
    in_place_floor: Any = operator.ifloordiv

    def whole(value: Any) -> bool:
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype.kind in "biu"
        return isinstance(value, int)

    def divide(a: Any, b: Any, in_place: bool) -> Any:
        if isinstance(a, float) or isinstance(b, float) or not (whole(a) and whole(b)):
            return in_place_true(a, b) if in_place else a / b
        remainder = a % b
        if remainder.any() if isinstance(remainder, np.ndarray) else remainder:
            on_rounding()
        return in_place_floor(a, b) if in_place else a // b

    def listed(name: str) -> Callable[..., list[Any]]:
        return lambda *args: list(getattr(builtins, name)(*args))

    lists = {name: listed(name) for name in ("filter", "map", "range", "zip")}
    return {**lists, DIVIDE: divide, "xrange": range, "long": int, "reduce": functools.reduce}
