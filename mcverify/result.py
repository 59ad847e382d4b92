"""The one result model. ``render`` turns it into text, JSON, HTML, JUnit and Markdown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from importlib import import_module
from typing import Any, Literal, NoReturn

Basis = Literal["exact", "bound", "asymptotic"]


class Verdict(StrEnum):
    """The outcome of a check, a task or a suite. Each equals its string."""

    PASS = "pass"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"
    ERROR = "error"


class Flag(StrEnum):
    """A fact about a run on which code may branch. Each equals its string."""

    CUT_SHORT = "cut-short"  # The timeout ended the run early, and it was judged on fewer draws.
    TOO_SLOW = "too-slow"  # It is inconclusive, because too few draws fit in the timeout.
    TIMED_OUT = "timed-out"  # It is an error, because a call did not return.
    MISSING_PACKAGE = "missing-package"  # It is an error, because an import failed.
    CONSTANT = "constant"  # The subject gave one value only.
    PARAMETRISED = "parametrised"  # Its draws are summed over runs at the task's parameters.


RANKED = (Verdict.FAIL, Verdict.ERROR, Verdict.INCONCLUSIVE, Verdict.PASS)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Fail outranks error, which outranks inconclusive. No verdict at all is no pass."""
    return min(verdicts, key=RANKED.index, default=Verdict.INCONCLUSIVE)


class Frozen(dict[str, Any]):
    """A dict that cannot be changed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


def freeze(value: Any) -> Any:
    """An immutable copy in plain Python types."""
    if getattr(value, "ndim", 0) == 1 and value.dtype.kind in "biuf":
        return tuple(value.tolist())
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return Frozen({str(key): freeze(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(freeze(item) for item in value)
    return value


def _freeze_fields(record: Any, *names: str) -> None:
    for name in names:
        object.__setattr__(record, name, freeze(getattr(record, name)))


@dataclass(frozen=True)
class Check:
    """One test of a task. A statistical one fails when `pvalue` is at most `alpha`.

    Attributes
    ----------
    name, verdict : str, Verdict
        Which check it is, such as ``"ks"``, and how it ended.
    message : str
        What it found. The wording may change between releases.
    pvalue, alpha : float or None
        Its p-value and its share of the task's alpha; None where chance has no part.
    basis : {"exact", "bound", "asymptotic"}
        Whether the p-value is exact, an upper bound, or a large-sample approximation.
    details : mapping
        The check's own figures.
    """

    name: str
    verdict: Verdict
    message: str
    pvalue: float | None = None
    alpha: float | None = None
    basis: Basis = "exact"
    details: Mapping[str, Any] = field(default_factory=Frozen, hash=False)

    def __post_init__(self) -> None:
        _freeze_fields(self, "pvalue", "alpha", "details")


@dataclass(frozen=True)
class Layer:
    """One series of a plot.

    ``steps`` is a histogram: `x` holds the edges, one more than `y`. ``band`` and ``errorbars``
    lie between `low` and `high`. ``span`` shades from ``x[0]`` to ``x[1]``. `role` picks the
    colour.
    """

    style: Literal["line", "points", "steps", "bars", "band", "errorbars", "span"]
    x: Any
    y: Any = ()
    low: Any = ()
    high: Any = ()
    label: str = ""
    role: Literal["subject", "target", "fault", "other"] = "subject"

    def __post_init__(self) -> None:
        _freeze_fields(self, "x", "y", "low", "high")


@dataclass(frozen=True)
class Plot:
    """The data of a picture, and the `checks` whose finding it shows.

    `residuals`, in standard deviations, go in a strip below the main panel. `ticks` name the
    positions 0, 1, 2, ... A value that is not finite leaves a gap.
    """

    title: str
    xlabel: str
    ylabel: str
    layers: tuple[Layer, ...]
    checks: tuple[str, ...] = ()
    residuals: tuple[Layer, ...] = ()
    xlog: bool = False
    ylog: bool = False
    ticks: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Result:
    """What a task found. It is true only on a pass, and its repr is the diagnosis.

    Attributes
    ----------
    name, kind : str
        The task's name, and its kind, such as ``"sampler"``.
    verdict : Verdict
        The worst of the checks': ``"fail"``, then ``"error"``, ``"inconclusive"``, ``"pass"``.
    checks : tuple of Check
        Every check that was made.
    draws : int
        The draws used, summed over the values of any parameters.
    seed, alpha : int, float
        The task's seed, and the most that the chance of failing correct code can be.
    subject, target, call : str
        What was tested, against what, and how it was called.
    diagnosis : str
        The likely cause of a failure, if the evidence points to one.
    ruled_out : tuple of str
        On a pass, the limits that the evidence puts on any fault.
    warnings, notes : tuple of str
        Findings that fail the subject only under `strict`, and remarks on the run.
    traceback : str
        Where the subject raised or hung.
    replay : str
        The options, or the command, that repeat the task.
    subject_hash : str
        The SHA-256 of the subject's source or data, or empty where there is none.
    counterexample : mapping or None
        The parameters at which the subject failed or raised.
    details, plots : mapping, tuple of Plot
        Measured figures, and the data of the pictures. ``docs/formats.md`` describes both.
    timings, seconds : mapping, float
        Figures that depend on the clock, and the task's whole time. A replay may differ in these.
    flags : tuple of str
        Facts on which code may branch, such as ``"cut-short"``; see `Flag`.
    assumed : tuple of str
        What was inferred and not declared, each with the option that would settle it.
    """

    name: str
    kind: str
    verdict: Verdict
    checks: tuple[Check, ...]
    draws: int
    seed: int
    alpha: float
    subject: str = ""
    target: str = ""
    call: str = ""
    diagnosis: str = ""
    ruled_out: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    traceback: str = ""
    replay: str = ""
    subject_hash: str = ""
    counterexample: Mapping[str, Any] | None = field(default=None, hash=False)
    details: Mapping[str, Any] = field(default_factory=Frozen, hash=False)
    plots: tuple[Plot, ...] = field(default=(), compare=False)
    timings: Mapping[str, float] = field(default_factory=Frozen, compare=False)
    seconds: float = field(default=0.0, compare=False)
    flags: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _freeze_fields(self, "draws", "counterexample", "details", "timings")

    def __bool__(self) -> bool:
        return self.verdict == Verdict.PASS

    # The renderers import this module, so they are looked up by name when they are needed.
    def __repr__(self) -> str:
        return import_module(f"{__package__}.render.text").describe(self)

    def _repr_html_(self) -> str:
        return import_module(f"{__package__}.render.html").for_notebook(self)


@dataclass(frozen=True)
class Report:
    """The results of one command, suite or test session, under one `alpha`.

    `seed` is None for results that were got apart, each with a seed of its own.
    """

    tasks: tuple[Result, ...]
    alpha: float
    seed: int | None
    title: str = ""
    replay: str = ""
    versions: Mapping[str, str] = field(default_factory=Frozen, hash=False)
    created: str = field(default="", compare=False)

    @property
    def verdict(self) -> Verdict:
        return worst(task.verdict for task in self.tasks)
