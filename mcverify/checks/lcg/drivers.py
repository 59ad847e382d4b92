"""What runs next to an implementation of an LCG."""

from typing import TypedDict

from ...subjects.callee import Callee
from ..generator.forms import open_stream


class Outputs(TypedDict):
    """A list, in which an integer of any size stays exact."""

    values: list[float]


def outputs(callee: Callee, count: int, start: int, a: int, c: int, m: int) -> Outputs:
    """The first values from the state `start`."""
    return {"values": open_stream(callee, start, a=a, c=c, m=m).take(count)[:count].tolist()}
