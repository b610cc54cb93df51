"""The rules and objectives of a robust berth plan, in plain Python that shares nothing with the decoders."""

import math
import statistics
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from evoquay.core import InvalidPlan, Plan, Verdict, plan_rows
from evoquay.plugins.robust_berth.instance import TOLERANCE, Queue

_MOST_FAULTS = 100


class Stay(NamedTuple):
    """One vessel in a plan. Tuples sort by time."""

    start: float
    end: float
    vessel: int
    position: float
    top: float
    first_crane: int
    cranes: int

    def shares_quay(self, other: "Stay") -> bool:
        return self.position + TOLERANCE < other.top and other.position + TOLERANCE < self.top

    def shares_cranes(self, other: "Stay") -> bool:
        return (
            self.first_crane < other.first_crane + other.cranes and other.first_crane < self.first_crane + self.cranes
        )


def stays_of(queue: Queue, plan: Plan) -> list[Stay]:
    """The plan's vessels, in the order of the instance."""
    stays = []
    for number, row in enumerate(
        plan_rows(plan, "vessel", len(queue.vessels), ["cranes", "first_crane"], ["start", "position"])
    ):
        vessel, start, position, cranes = queue.vessels[number], row["start"], row["position"], row["cranes"]
        if not 1 <= cranes <= len(vessel.stays):
            raise InvalidPlan(f"vessel {queue.names[number]} takes 1 to {len(vessel.stays)} cranes, not {cranes}")
        stays.append(
            Stay(
                start,
                start + vessel.stays[cranes - 1],
                number,
                position,
                position + vessel.width,
                row["first_crane"],
                cranes,
            )
        )
    return stays


def buffers_of(stays: list[Stay]) -> list[float]:
    """For each vessel, the time from its departure until another takes any of its quay or cranes."""
    in_time = sorted(stays)
    starts = [stay.start for stay in in_time]
    buffers = []
    for stay in stays:
        later = (in_time[place] for place in range(bisect_left(starts, stay.end - TOLERANCE), len(starts)))
        follower = next((other for other in later if stay.shares_quay(other) or stay.shares_cranes(other)), None)
        buffers.append(math.inf if follower is None else max(0, follower.start - stay.end))
    return buffers


def check(queue: Queue, plan: Plan) -> Verdict:
    """All four objectives, and the rules that are broken."""
    stays, vessels = stays_of(queue, plan), queue.vessels
    shares = [min(1, buffer / vessel.full_buffer) for buffer, vessel in zip(buffers_of(stays), vessels, strict=True)]
    robustness, waiting, slowness = statistics.fmean(shares), 0.0, 0.0
    for stay, vessel in zip(stays, vessels, strict=True):
        waiting += stay.start - vessel.arrival
        if (leeway := vessel.stays[0] - vessel.stays[-1]) > 0:
            slowness += (vessel.stays[stay.cranes - 1] - vessel.stays[-1]) / leeway
    objectives = {
        "service_time": waiting
        + sum(vessel.stays[stay.cranes - 1] for stay, vessel in zip(stays, vessels, strict=True)),
        "robustness": robustness,
        "spread": math.sqrt(statistics.fmean((share - robustness) ** 2 for share in shares)),
        "normalised_service_time": ((waiting / queue.queue_wait if queue.queue_wait else 0) + slowness / len(stays))
        / 2,
    }
    return Verdict(objectives, list(islice(_faults(queue, stays), _MOST_FAULTS)))


def _faults(queue: Queue, stays: list[Stay]) -> Iterator[str]:
    moored: list[Stay] = []
    for stay in sorted(stays):
        name = queue.names[stay.vessel]
        if stay.start < queue.vessels[stay.vessel].arrival:
            yield f"vessel {name} moors at {stay.start}, before it arrives"
        if stay.position < -TOLERANCE or stay.top > queue.quay + TOLERANCE:
            yield f"vessel {name} at position {stay.position} is off the quay"
        if not 1 <= stay.first_crane <= queue.cranes + 1 - stay.cranes:
            yield f"vessel {name} has a crane that does not exist"
        moored = [other for other in moored if other.end > stay.start + TOLERANCE]
        for other in moored:
            low, high = sorted((stay, other), key=lambda each: each.position)
            if stay.shares_quay(other):
                yield f"vessels {queue.names[other.vessel]} and {name} overlap"
            elif low.first_crane + low.cranes > high.first_crane:
                yield f"the cranes of vessels {queue.names[other.vessel]} and {name} are shared or cross"
        moored.append(stay)
