"""A queue of vessels at a terminal, with what the rules derive for each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from evoquay.core import Calendar

MOST_CRANES = 60  # a set of cranes is one integer
LATEST_TIME = 10**8  # keeps sums exact to well within the tolerance
TOLERANCE = 1e-6


class Vessel(NamedTuple):
    """`width` includes the clearance. `stays[k]` is its stay with k + 1 cranes, and `full_buffer` is ω · h*."""

    arrival: float
    width: float
    stays: tuple[int, ...]
    full_buffer: float


@dataclass(frozen=True)
class Queue:
    """A vessel's `stays` go up to the most cranes that the paper's rule gives it, even if the terminal has fewer."""

    quay: float
    cranes: int
    vessels: list[Vessel]
    names: list[str]
    calendar: Calendar | None

    @cached_property
    def queue_wait(self) -> float:
        """The total waiting if vessels were served one at a time as they come, with two cranes (W_F)."""
        free = waiting = 0.0
        for vessel in sorted(self.vessels, key=lambda each: each.arrival):
            waiting += max(0, free - vessel.arrival)
            free = max(free, vessel.arrival) + vessel.stays[:2][-1]
        return waiting

    @cached_property
    def latest_start(self) -> int:
        """No vessel need moor later: by then all could have been served one by one, with full buffers."""
        work = sum(each.stays[0] + math.ceil(each.full_buffer) for each in self.vessels)
        return math.ceil(max(each.arrival for each in self.vessels)) + work
