"""The first few calls of a sampler, which show how it is called, seeded and how fast it is."""

from dataclasses import dataclass
from functools import partial

from ...engine.seeding import Output, Seeding, probe
from ...engine.timing import trial_calls
from ...subjects.base import Code
from . import drivers

# Sixteen distinct draws cannot agree by luck. The larger sizes are for laws with a heavy atom.
_SIZES = (16, 1024, 2**16)
_FIRST_SIZE = 2
_PROBE_CALLS = 3


@dataclass(frozen=True)
class Pilot:
    """`one_at_a_time` says that a call gives one draw. `pace` is the seconds that a draw takes."""

    seeding: Seeding
    one_at_a_time: bool
    pace: float


def pilot(subject: Code) -> Pilot:
    """Make the trial calls of a subject on which `drivers.prepare` has run."""
    one_at_a_time = subject.run(drivers.one_call, n=_FIRST_SIZE)["one_at_a_time"]
    paces = []

    def trial(n: int) -> Output:
        draws = subject.run(drivers.one_call, n=n)["draws"]
        paces.append(subject.last_run / max(len(draws), n))
        # With a fixed seed, single draws are all equal, and the checks report that as an atom.
        return Output(draws, 0.0) if one_at_a_time else Output.of_independent(draws)

    sizes = _SIZES[: 1 if one_at_a_time else None]
    with trial_calls(subject, subject.last_run * _PROBE_CALLS * _SIZES[0] / _FIRST_SIZE):
        seeding = probe(subject, [partial(trial, n) for n in sizes])
    # The first call of a size may compile or import, so the second is the one to go by.
    return Pilot(seeding, one_at_a_time, paces[1])
