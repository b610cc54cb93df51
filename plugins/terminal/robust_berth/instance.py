"""A queue of vessels at a terminal, with what the rules derive for each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from evoquay.plugins.terminal.common.week import Limits, Week

MOST_CRANES = 60  # a set of cranes is one integer
LATEST_TIME = 10**8  # keeps sums exact to well within the tolerance
TOLERANCE = 1e-6


class Vessel(NamedTuple):
    """One call of a vessel.

    `width` includes the clearance. `stays[k]` is its stay with k + 1 cranes, and `full_buffer` is ω · h*.
    """

    arrival: float
    width: float
    stays: tuple[int, ...]
    full_buffer: float
    fewest: int = 1
    line: int = 0
    limits: Limits = Limits()

    @property
    def most(self) -> int:
        return len(self.stays)

    def stay(self, cranes: int) -> int:
        return self.stays[cranes - 1]


@dataclass(frozen=True, kw_only=True)
class Queue(Week[Vessel]):
    """An instance of `robust-bap`. A vessel's `stays` go up to its most cranes, even if the terminal has fewer."""

    bottom = 0
    is_whole = False
    tolerance = TOLERANCE

    named_cranes: bool = True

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
        """The latest time that a vessel may need to moor: by then all could be served in turn, with full buffers."""
        work = sum(each.stays[0] + math.ceil(each.full_buffer) for each in self.vessels)
        return self.quiet_from + work
