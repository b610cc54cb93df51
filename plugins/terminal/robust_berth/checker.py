"""The rules and objectives of a robust berth plan, in plain Python that shares nothing with the decoders."""

import math
import statistics
from bisect import bisect_left

from evoquay.core import InvalidPlan, Plan, Verdict, plan_rows
from evoquay.plugins.terminal.common.rules import Quay, Stay, faults_of
from evoquay.plugins.terminal.robust_berth.instance import TOLERANCE, Queue


def stays_of(queue: Queue, plan: Plan) -> list[Stay]:
    """The plan's vessels, in the order of the instance."""
    stays = []
    for number, row in enumerate(
        plan_rows(plan, "vessel", len(queue.vessels), ["cranes", "first_crane"], ["start", "position"])
    ):
        vessel, start, position, cranes = queue.vessels[number], row["start"], row["position"], row["cranes"]
        if not 1 <= cranes <= len(vessel.stays):
            raise InvalidPlan(f"vessel {queue.names[number]} takes 1 to {len(vessel.stays)} cranes, not {cranes}")
        stay = Stay(
            start=start,
            end=start + vessel.stays[cranes - 1],
            vessel=number,
            name=queue.names[number],
            arrival=vessel.arrival,
            position=position,
            top=position + vessel.width,
            cranes=cranes,
            first_crane=row["first_crane"],
        )
        stays.append(stay)
    return stays


def buffers_of(stays: list[Stay]) -> list[float]:
    """For each vessel, the time from its departure until another takes any of its quay or cranes."""
    in_time = sorted(stays)
    starts = [stay.start for stay in in_time]
    buffers = []
    for stay in stays:
        later = (in_time[place] for place in range(bisect_left(starts, stay.end - TOLERANCE), len(starts)))
        follower = next(
            (other for other in later if stay.shares_quay(other, TOLERANCE) or stay.shares_cranes(other)), None
        )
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
    return Verdict(objectives, faults_of(stays, Quay(0, queue.quay, queue.cranes, True, TOLERANCE)))
