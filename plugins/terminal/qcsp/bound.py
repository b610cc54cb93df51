"""A lower bound on the makespan of any crane plan, whichever way its cranes move."""

from bisect import bisect_left

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.instance import Ship


def lower_bound(ship: Ship) -> int:
    """Return the greatest of three bounds: chains of tasks, neighbouring bays, and all the work and travel."""
    homes, ready = np.array(ship.starting_bays), np.array(ship.ready_times)
    arrival = {bay: int((ready + ship.travel * abs(homes - bay)).min()) for bay in set(ship.bays)}
    work = np.zeros(max(ship.bays) + 1, np.int64)
    np.add.at(work, ship.bays, ship.times)
    least = max(_longest_chain(ship, arrival), _busiest_neighbourhood(ship, arrival, work))
    enough = (
        max(ship.ready_times) + sum(ship.times) + ship.travel * 4 * (len(work) + int(abs(homes).max())) * ship.cranes
    )
    return least + bisect_left(range(least, max(least, enough)), True, key=lambda time: _has_capacity(ship, work, time))


def _longest_chain(ship: Ship, arrival: dict[int, int]) -> int:
    starts = [arrival[bay] for bay in ship.bays]
    for task in ship.sweep_order(1):
        for later in ship.successors[task]:
            starts[later] = max(starts[later], starts[task] + ship.times[task])
    return max(start + time for start, time in zip(starts, ship.times, strict=True))


def _busiest_neighbourhood(ship: Ship, arrival: dict[int, int], work: Ints) -> int:
    """Return the bound from bays within the margin, which are served one at a time with a move between each two."""
    bays, longest = sorted(arrival), 0
    for position, first in enumerate(bays):
        total, soonest = -ship.travel, arrival[first]
        for bay in bays[position : bisect_left(bays, first + ship.margin + 1)]:
            total, soonest = total + ship.travel + int(work[bay]), min(soonest, arrival[bay])
            longest = max(longest, soonest + total)
    return longest


def _has_capacity(ship: Ship, work: Ints, time: int) -> bool:
    """Whether the cranes have time for the work and for the least travel that it takes to get there.

    The work beyond the gap between two bays needs so many cranes; those that do not start there cross it.
    """
    homes, available = np.array(ship.starting_bays), np.maximum(0, time - np.array(ship.ready_times))
    gaps = np.arange(min(0, homes.min()), max(len(work) - 1, homes.max()))  # between bay g and bay g + 1
    work_before = np.concatenate([[0], np.cumsum(work)])[np.clip(gaps + 1, 0, len(work))]
    crossings = 0
    for distance, needed in (
        (gaps[:, None] + 1 - homes, work.sum() - work_before),
        (homes - gaps[:, None], work_before),
    ):
        capacity = np.maximum(0, available - ship.travel * np.maximum(0, distance))
        missing = needed - np.where(distance <= 0, capacity, 0).sum(axis=1)
        help_from = np.cumsum(-np.sort(np.where(distance > 0, -capacity, 0), axis=1), axis=1)
        if (help_from[:, -1] < missing).any():
            return False
        crossings += int((missing > 0).sum() + (help_from < missing[:, None]).sum())
    return int(available.sum()) >= int(work.sum()) + ship.travel * crossings
