"""The rules and objectives of a robust berth plan, in plain Python that shares nothing with the decoders."""

import math
import statistics
from bisect import bisect_left

from evoquay.core import CheckResult, Plan
from evoquay.plugins.terminal.common.plan_reading import checked_stays
from evoquay.plugins.terminal.common.rules import Stay
from evoquay.plugins.terminal.robust_berth.instance import TOLERANCE, Queue


def buffers_of(stays: list[Stay]) -> list[float]:
    """Return, for each vessel, the time from its departure until another takes any of its quay or cranes."""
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


def check(queue: Queue, plan: Plan) -> CheckResult:
    """Return a plan's four objectives, and the rules that it breaks."""
    (stays, faults), vessels = checked_stays(queue, plan), queue.vessels
    shares = [min(1, buffer / vessel.full_buffer) for buffer, vessel in zip(buffers_of(stays), vessels, strict=True)]
    robustness, waiting, slowness = statistics.fmean(shares), 0.0, 0.0
    for stay, vessel in zip(stays, vessels, strict=True):
        waiting += stay.start - vessel.arrival
        if (leeway := vessel.stays[0] - vessel.stays[-1]) > 0:
            slowness += (round(stay.end - stay.start) - vessel.stays[-1]) / leeway
    objectives = {
        "service_time": waiting + sum(round(stay.end - stay.start) for stay in stays),
        "robustness": robustness,
        "spread": math.sqrt(statistics.fmean((share - robustness) ** 2 for share in shares)),
        "normalised_service_time": ((waiting / queue.queue_wait if queue.queue_wait else 0) + slowness / len(stays))
        / 2,
    }
    return CheckResult(objectives, faults)
