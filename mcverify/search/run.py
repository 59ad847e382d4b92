"""`check_family`: search a sampler's parameters for a point where it is wrong."""

import copy
import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from hypothesis.strategies import SearchStrategy

from ..checks.sampler import KIND
from ..engine.execute import conclude, execute, in_session
from ..engine.findings import Findings
from ..errors import InputError, nearest
from ..options import Options
from ..result import Check, Result, Verdict
from ..subjects.base import Code
from ..subjects.local import wrap
from ..targets.text import parse_target
from ..words import clip
from .points import (
    MAX_CASES,
    Space,
    combinations,
    enough,
    lay_out,
    read_cases,
    refuse_too_many,
    survey,
)
from .results import NoUsablePointError
from .search import search, try_each
from .strategies import space_of

# For one number, about three points in each of ten decades. Each further number adds half as many.
DEFAULT_CASES = 32
_MOST_NUMBERS = 5


def check_family(
    subject: Any,
    target: Any,
    params: Any,
    *,
    cases: int | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Look for parameters at which the sampler `subject` does not follow `target`.

    Parameters
    ----------
    subject : callable
        A sampler as for `check_sampler`, which also takes each parameter by name.
    target : callable or str
        A function of the parameters that returns a target, or text such as ``"gamma(a)"``.
    params : dict or strategy
        For each parameter a Hypothesis strategy, a list of values that are all tried, or one
        value. For parameters that depend on each other, one strategy that gives dicts.
    cases : int, optional
        The points to search, for each combination of listed values. The default is 32 for one
        parameter, and grows with their number and their orders of magnitude.
    alpha : float, default 1e-6
        The chance that correct code fails, for the whole search.
    rng : int, SeedSequence or Generator, optional
        The source of the seed, which decides the points too. The default is a fresh one.
    draws : int, default 2**20
        The most draws in one run at one point. The first screening uses an eighth.
    timeout : float, default 60
        The seconds that the subject may take in each step of the search, shared by its points.
    strict : bool
        Make every warning a failure.

    Returns
    -------
    Result
        On a failure or an error, `counterexample` is a dict of parameters at which it shows.

    Examples
    --------
    >>> from hypothesis import strategies as st
    >>> def capped(rng, size, scale):
    ...     return rng.exponential(min(scale, 1000), size)
    >>> result = check_family(capped, "expon(scale=scale)", {"scale": st.floats(1e-3, 1e6)}, rng=1)
    >>> result.counterexample
    {'scale': 2000.0}
    """
    strategies, lists = _read(params)
    cases = read_cases(cases)

    def run(options: Options) -> Result:
        fixed = combinations(lists)
        spaces = [space_of(strategies, values) for values in fixed]
        count = cases or _default_cases(spaces, options.seed)
        refuse_too_many(count * len(spaces) if strategies else 0)
        example = next((point.params for point in lay_out(spaces[0], 1, options.seed)), None)
        if example is None:
            raise InputError("The parameters have no values to try: a filter rejects them all.")
        # Mistakes that no choice of values could mend are raised here, and not left out later.
        opened = wrap(subject, KIND.contract, example, options)
        if not isinstance(opened, Code):
            raise InputError("A family needs code to call; saved draws have no parameters.")
        target_at = _target_function(target, example)

        def case(point: Mapping[str, Any], options: Options) -> Result:
            # Copies, because a sampler may well sort or normalise a list in place.
            settings = {"target": target_at(copy.deepcopy(point))}
            return execute(KIND, subject, settings, options, copy.deepcopy(point))

        if not strategies:
            return try_each(case, fixed, options)
        try:
            return search(case, spaces, count, options, general=not isinstance(target, str))
        except NoUsablePointError as error:
            if isinstance(target, str):  # As in a suite: the text is wrong.
                raise
            message = f"The target is of no use at any point. {error}"
            findings = Findings(checks=[Check("target", Verdict.INCONCLUSIVE, message)])
            return conclude(KIND.name, opened, findings, options)

    return in_session(run, alpha, rng, draws, timeout, strict)


def _read(params: Any) -> tuple[dict[str, SearchStrategy[Any]], dict[str, list[Any]]]:
    """The strategies, and the listed values."""
    if isinstance(params, SearchStrategy):
        return {"": params}, {}
    if not (isinstance(params, Mapping) and params):
        raise InputError(
            f"params must be a dict such as {{'a': st.floats(0.1, 10)}}; got {clip(repr(params))}."
        )
    strategies, lists = {}, {}
    for name, value in params.items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{name!r} cannot be the name of a parameter.")
        if isinstance(value, SearchStrategy):
            strategies[name] = value
        elif isinstance(value, tuple) and [isinstance(v, Real) for v in value] == [True, True]:
            raise InputError(
                f"{name}={value} could be a range or two values. Write st.floats{value} or "
                f"{list(value)}."
            )
        elif isinstance(value, list | tuple | range) or np.ndim(value):
            if not 0 < len(value) <= MAX_CASES:
                raise InputError(f"{name} needs 1 to {MAX_CASES:,} values; got {len(value):,}.")
            lists[name] = list(value)
        else:
            lists[name] = [value]
    refuse_too_many(math.prod(map(len, lists.values())))
    return strategies, lists


def _default_cases(spaces: list[Space], seed: int) -> int:
    ranges = survey(spaces[0], seed)
    in_all = DEFAULT_CASES * (1 + min(len(ranges), _MOST_NUMBERS)) // 2
    return max(enough(ranges), in_all // len(spaces))


def _target_function(target: Any, example: Mapping[str, Any]) -> Callable[[Mapping[str, Any]], Any]:
    """The target at given parameters. It need not take those that leave the law alone."""
    if isinstance(target, str):
        return lambda params: parse_target(target, params)
    if not callable(target):
        return lambda params: target
    taken = inspect.signature(target).parameters.values()
    for parameter in taken:
        variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if parameter.default is parameter.empty and not variadic and parameter.name not in example:
            raise InputError(
                f"The target takes {parameter.name!r}, which is not among the params. "
                f"{nearest(parameter.name, example)}"
            )
    names = {parameter.name for parameter in taken}
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken)

    def target_at(params: Mapping[str, Any]) -> Any:
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return target(**{k: v for k, v in params.items() if takes_all or k in names})
        except Exception as error:
            raise InputError(f"The target raised {clip(repr(error), 200)}.") from error

    return target_at
