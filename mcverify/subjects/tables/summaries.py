"""Tell histograms and running means from draws, which would fail against a right target."""

import itertools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .table import Column

# Tables with more rows than this are not taken for histograms by their shape alone.
MAX_BINS = 2000
_FEW_BINS = 200
_MAX_COLUMNS = 8
_BINS = re.compile(r"(^|[^a-z])(bins?|edges?|cent(er|re)s?|mids?|midpoints?|hist\w*)([^a-z]|$)")
_HEIGHTS = re.compile(
    r"(^|[^a-z])(counts?|freq\w*|density|pdf|pmf|entries|heights?|prob\w*)($|[^a-z])"
)
_MEANS = re.compile(
    r"(running|cum\w*?|prog\w*?|block|batch|moving)[\W_]*(mean|av|estimate)|^blocks?$"
)
# The steps of a running mean shrink as 1/k, so by 4 from one window to the next, which is 4 times
# as far out. Those of draws, chains and walks do not shrink. A factor of 2 lies between the two.
_SHRINKS = (2.0, 12.0)
_MIN_ROWS, _ROWS_USED = 48, 4096


def is_evenly_spaced(values: NDArray[Any]) -> bool:
    """Whether `values` rise in equal steps, allowing for a few printed digits."""
    if values.ndim != 1 or len(values) < 3 or values.dtype.kind not in "iuf":
        return False
    step = (float(values[-1]) - float(values[0])) / (len(values) - 1)
    tolerance = 0 if values.dtype.kind != "f" else max(0.1 * step, 1e-5 * abs(float(values[-1])))
    for part in (values[:100], values):  # The first test spares most columns the second.
        if not np.abs(part - float(values[0]) - step * np.arange(len(part))).max() <= tolerance:
            return False
    return step > 0


def is_running_mean(column: Column) -> bool:
    """Whether the column settles down as an average over ever more draws does."""
    if _MEANS.search(column.name.lower()):
        return True
    if not column.is_numeric or column.cells.ndim != 1 or len(column.cells) < _MIN_ROWS:
        return False
    steps = np.diff(column.cells[: 16 * _ROWS_USED].astype(float))
    # Sorted draws crowd together too, but never turn back.
    if min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) < 2:
        return False
    end = min(len(steps), _ROWS_USED)
    sizes = [_typical(steps[end // 4 ** (k + 1) : end // 4**k]) for k in (2, 1, 0)]
    low, high = _SHRINKS
    return (
        all(low < a / b < high for a, b in itertools.pairwise(sizes))
        and sizes[0] / sizes[2] > 7
        and not _typical(steps[end:]) > sizes[2]
    )


def averages(means: Column, draws: Column) -> bool:
    """Whether `means` is the running mean of `draws`."""
    if not (means.is_numeric and draws.is_numeric):
        return False
    values = draws.cells[:_ROWS_USED].astype(float)
    expected = np.cumsum(values) / np.arange(1, len(values) + 1)
    return bool(np.allclose(means.cells[:_ROWS_USED], expected, 1e-3, 1e-3 * values.std()))


def describe_summary(columns: list[Column]) -> str:
    """What the whole table is, if it is not draws."""
    numeric = [c for c in columns if c.is_numeric and c.cells.ndim == 1 and not c.problem]
    if not numeric or len(columns) > _MAX_COLUMNS:
        return ""
    if any(column.name.lower() in ("block", "blocks", "iblock", "nblock") for column in numeric):
        return "means over blocks"
    if len(numeric) > 1 and _are_sample_sizes(numeric[0].cells):
        return "estimates at growing sample sizes"
    axes = [c for c in columns if _is_axis(c)]
    heights = [c for c in numeric if c not in axes and _are_heights(c.cells)]
    named_bins = any(_BINS.search(column.name.lower()) for column in columns)
    for column in heights:
        named = bool(_HEIGHTS.search(column.name.lower()))
        edges = [other for other in columns if other is not column and other in axes]
        if (named and named_bins) or _is_histogram(column.cells, edges, named or named_bins):
            return "a histogram"
    return ""


def _is_axis(column: Column) -> bool:
    """Bin edges or centres, on a linear or a log scale, or each label once."""
    cells = column.cells
    if not 1 < len(cells) <= MAX_BINS or cells.ndim != 1:
        return False
    if not column.is_numeric:
        return len(set(cells.tolist())) == len(cells)
    if len(cells) == 2:
        return cells.tolist() == [0, 1]
    steps = np.diff(cells.astype(float))
    if cells.dtype.kind != "f" and steps.min() > 0 and np.median(steps) == 1:
        return True  # The values that turned up, of which the rarest leave gaps.
    return is_evenly_spaced(cells) or bool(cells.min() > 0 and is_evenly_spaced(np.log(cells)))


def _are_heights(values: NDArray[Any]) -> bool:
    return len(values) > 1 and bool(np.isfinite(values).all() and 0 <= values.min() < values.max())


def _is_histogram(cells: NDArray[Any], axes: list[Column], named: bool) -> bool:
    """Bins look like row numbers or times, so the values must look like heights as well."""
    if len(cells) > MAX_BINS:
        return False
    values = cells.astype(float)
    counts = bool((values == np.rint(values)).all())
    hump = _is_hump(values, counts)
    normalised = _has_round_total(values) if counts else bool(abs(values.sum() - 1) < 1e-3)
    if not axes:
        return normalised and (hump or len(values) <= 100)
    if normalised and (hump or len(values) <= _FEW_BINS):
        return True
    if counts and hump and values.max() > len(values) / 4:
        return True
    grid = axes[0].cells
    if not axes[0].is_numeric or (grid == np.rint(grid)).all():
        # A column called "count" may hold Poisson draws, but few would save a handful of those.
        if len(values) <= 30 and (named or (counts and values.mean() >= 100)):
            return True
        if not axes[0].is_numeric or np.median(np.diff(grid)) == 1:
            return False
    if len(axes) > 1 and axes[1].is_numeric and np.allclose(axes[1].cells[:-1], grid[1:]):
        return True  # The left and the right edge of each bin.
    area = float(np.sum(values * np.gradient(grid.astype(float))))
    if not counts:
        return named or abs(area - 1) < (0.05 if hump else 1e-4)
    if (grid == np.rint(grid)).all():
        return False
    could_be_times = grid[0] == 0 or np.isclose(grid[0], grid[1] - grid[0])
    # Counts in bins of equal probability differ from their neighbours by Poisson noise.
    noise = np.diff(values).var()
    flat = len(values) <= _FEW_BINS and max(10, values.mean(), values.var()) < noise
    flat = flat and noise < 4 * values.mean()
    return bool(named or flat or not could_be_times)


def _is_hump(values: NDArray[Any], counts: bool) -> bool:
    """One rise and one fall: the total variation is small, and the steps differ in size."""
    steps = np.diff(values)
    moves = np.abs(steps)
    return bool(
        len(values) >= 8
        and steps.min() < 0 < steps.max()
        and moves.sum() < 4 * np.ptp(values)
        and moves.max() > 3 * max(np.median(moves), counts)
    )


def _has_round_total(values: NDArray[Any]) -> bool:
    """People draw a round number of values. The sum of real draws is one once in 1,000 times."""
    total = values.sum()
    is_round = total % 1000 == 0 or (total >= 4096 and np.log2(total) % 1 == 0)
    return bool(is_round and values.mean() >= 10 and (values % 10).any())


def _are_sample_sizes(values: NDArray[Any]) -> bool:
    """10, 100, 1000, ... or 2, 4, 8, ..."""
    if not 4 <= len(values) <= 200 or not values.min() >= 1 or not values[-1] >= 100 * values[0]:
        return False
    return bool((values == np.rint(values)).all()) and is_evenly_spaced(
        np.log(values.astype(float))
    )


def _typical(steps: NDArray[Any]) -> float:
    """The median size of the moves, which neither outliers nor rejected steps upset."""
    moves = np.abs(steps[steps != 0])
    return float(np.median(moves)) if moves.size else np.nan
