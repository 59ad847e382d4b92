"""A target as a `Law`, where it may also be a trusted sampler."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, SubjectError, SubjectTimeoutError
from ...options import Options
from ...subjects.contract import Contract
from ...subjects.local import Local
from ...targets.functions import required_arguments
from ...targets.law import Law
from ...targets.resolve import as_law
from ...targets.timeout import limit, too_slow
from ...targets.trusted import TrustedSample, TrustedSampler
from . import drivers
from .calls import pilot

# A function of one of these is a CDF, though a subject's `u` would be given uniforms.
_VARIABLES = frozenset("xytuvzk")
# Each run of a trusted sampler is for at most this many draws, and has the whole timeout.
_DRAWS_A_RUN = 2**16
_FIXED_DRAWS = 2**20


def law_of(target: Any, options: Options) -> Law:
    """`as_law`, where a function that takes a count, an rng, a seed or nothing is a sampler.

    A trusted sampler is seeded from `options`, which must not be the subject's own.
    """

    def sampler_law(function: Any) -> Law | None:
        if required_arguments(function) == 1 and _first_name(function) in _VARIABLES:
            return None
        timeout = limit(options.timeout)
        try:
            trusted = Local(function, Contract(), {}, Options(options.seed, timeout=timeout))
        except InputError:
            return None
        if not trusted.roles and required_arguments(function):
            return None

        def fill(n: int) -> NDArray[Any]:
            parts = []
            for done in range(0, n, _DRAWS_A_RUN):
                with _trusting(trusted):
                    parts.append(trusted.run(drivers.fill, n=min(_DRAWS_A_RUN, n - done))["draws"])
            return np.concatenate(parts)

        text = f"the sampler {trusted.label}"
        with _trusting(trusted):
            trusted.run(drivers.prepare, shape=None, labels=None)
            law: Law = TrustedSampler(fill, text)
            if pilot(trusted).seeding.fixed:  # Its calls are copies, so one is all the evidence.
                law = TrustedSample(trusted.run(drivers.one_call, n=_FIXED_DRAWS)["draws"])
                law.text = text
        return law

    return as_law(target, sampler_law)


@contextmanager
def _trusting(trusted: Local) -> Iterator[None]:
    """The trouble of a trusted sampler is a wrong argument, and no verdict on the subject."""
    trusted.seconds = 0.0
    try:
        yield
    except SubjectTimeoutError:
        raise too_slow(trusted.timeout) from None
    except SubjectError as error:
        raise InputError(f"In the trusted sampler: {error}") from None


def _first_name(function: Any) -> str:
    try:
        return next(iter(inspect.signature(function).parameters), "")
    except (TypeError, ValueError):
        return "x"
