"""What runs next to an implementation of an LCG."""

from typing import TypedDict

from ...stats.congruence import Lcg
from ...subjects.callee import Callee
from ..generator.drivers import Starts, starts_from
from ..generator.forms import open_stream


class Outputs(TypedDict):
    """A list, in which an integer of any size stays exact."""

    values: list[float]


def outputs(callee: Callee, count: int, start: int, a: int, c: int, m: int) -> Outputs:
    """The first values from the state `start`."""
    return {"values": open_stream(callee, start, a=a, c=c, m=m).take(count)[:count].tolist()}


def starts(callee: Callee, seeds: int, count: int, start: int, a: int, c: int, m: int) -> Starts:
    """The first values from random states that `start` leads to, as code may refuse any others."""
    states = [Lcg(a, c, m).jump(start, callee.next_seed()) for _ in range(seeds)]
    return starts_from(callee, states, count, a=a, c=c, m=m)
