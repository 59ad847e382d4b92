"""Probe the seeding of code that may keep state between calls, such as a counter or a step size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ...engine.seeding import Agreement, Output, Seeding, probe
from ...subjects.base import Code
from . import drivers


def before_first_call(subject: Code) -> None:
    """Save the state of a subject that takes `seed`: its first seed may start a generator."""
    if subject.takes == "seed":
        with subject.aside("copies"):
            subject.run(drivers.save_state)


def probe_with_state(subject: Code, trials: Sequence[Callable[[], Output]]) -> Seeding:
    """`probe`, but a replay that differs is tried again on copies, which start in one state.

    If copies agree whatever their seeds, the state is a generator and the seed is ignored. A
    subject that cannot be copied is held to no promise, as its state may explain the difference.
    """
    seeding = probe(subject, trials)
    if seeding.replay != Agreement.NONE or not subject.takes:
        return seeding

    def on_a_copy(trial: Callable[[], Output]) -> Output:
        subject.run(drivers.swap, copy=True)
        return trial()

    with subject.aside("copies"):
        if not subject.run(drivers.save_state):
            return replace(seeding, takes="")
        try:
            of_copies = probe(subject, [partial(on_a_copy, trial) for trial in trials])
        finally:
            if subject.seconds_left > 0:
                subject.run(drivers.swap, copy=False)
    return seeding if of_copies.fixed else of_copies
