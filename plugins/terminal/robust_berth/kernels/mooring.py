"""Mooring a vessel as early as it can, compiled (Rodriguez-Molins, Salido and Barber, 2014, section 6.1)."""

import numpy as np

from evoquay.plugins.terminal.robust_berth.kernels.arrays import Layout, QueueArrays
from evoquay.representations import helper

_PLACED, _MOMENTS = range(2)
_SLACK = 1e-7  # well inside the rules' tolerance


@helper
def clear(layout: Layout) -> None:
    """An empty quay."""
    layout.moment[0], layout.moment[1], layout.taken[0] = -np.inf, np.inf, 0
    layout.counts[_PLACED], layout.counts[_MOMENTS] = 0, 2


@helper
def moor_earliest(queue: QueueArrays, layout: Layout, vessel: int, cranes: int, buffer: float, earliest: float) -> None:
    """At the first time from `earliest` when quay and cranes are free for the stay and its buffer."""
    stay, start, slot = queue.stay[vessel, cranes], earliest, _slot_at(layout, earliest)
    while True:
        held_until, taken, probe, runs = start + stay + buffer, layout.taken[slot], slot, 1
        while runs and layout.moment[probe] < held_until:
            taken |= layout.taken[probe]
            runs, probe = _runs(queue.cranes, taken, cranes), probe + 1
        if runs:
            count = _gather(layout, start, held_until)
            position, first_crane = _outermost_place(queue, layout, count, vessel, cranes, runs, start, start + stay)
            if first_crane >= 0:
                moor(queue, layout, vessel, start, position, first_crane, cranes, buffer)
                return
        slot += 1
        start = layout.moment[slot]


@helper
def fits(
    queue: QueueArrays, layout: Layout, vessel: int, start: float, position: float, first_crane: int, cranes: int
) -> bool:
    """Whether the vessel can lie exactly there, among vessels without buffers."""
    for other in layout.found[: _gather(layout, start + 10 * _SLACK, start + queue.stay[vessel, cranes] - 10 * _SLACK)]:
        is_above = position + 10 * _SLACK >= layout.position[other] + queue.width[other]
        is_below = position + queue.width[vessel] <= layout.position[other] + 10 * _SLACK
        if not (is_above and first_crane >= layout.first_crane[other] + layout.cranes[other]) and not (
            is_below and first_crane + cranes <= layout.first_crane[other]
        ):
            return False
    return first_crane + cranes <= queue.cranes


@helper
def moor(
    queue: QueueArrays,
    layout: Layout,
    vessel: int,
    start: float,
    position: float,
    first_crane: int,
    cranes: int,
    buffer: float,
) -> None:
    """Place a vessel where it fits."""
    end = start + queue.stay[vessel, cranes]
    layout.start[vessel], layout.end[vessel], layout.held_until[vessel] = start, end, end + buffer
    layout.position[vessel], layout.first_crane[vessel], layout.cranes[vessel] = position, first_crane, cranes
    place = layout.counts[_PLACED]
    while place and layout.start[layout.placed[place - 1]] > start:
        layout.placed[place], place = layout.placed[place - 1], place - 1
    layout.placed[place] = vessel
    layout.counts[_PLACED] += 1
    first = _split(layout, start)
    for slot in range(first, _split(layout, end + buffer)):
        layout.taken[slot] |= ((1 << cranes) - 1) << first_crane


@helper
def _runs(all_cranes: int, taken: int, cranes: int) -> int:
    """As bits, the cranes from which so many in a row are free."""
    runs = ~taken & ((1 << all_cranes) - 1)
    for _ in range(cranes - 1):
        runs &= runs >> 1
    return runs


@helper
def _gather(layout: Layout, start: float, end: float) -> int:
    """Put in `layout.found`, by position, the vessels that hold any of that time."""
    count = 0
    for other in layout.placed[: layout.counts[_PLACED]]:
        if layout.start[other] >= end:
            break
        if layout.held_until[other] > start:
            place, count = count, count + 1
            while place and layout.position[layout.found[place - 1]] > layout.position[other]:
                layout.found[place], place = layout.found[place - 1], place - 1
            layout.found[place] = other
    return count


@helper
def _outermost_place(
    queue: QueueArrays, layout: Layout, count: int, vessel: int, cranes: int, runs: int, start: float, end: float
) -> tuple[float, int]:
    """The position nearest an end of the quay, with the cranes nearest that end; or -1 for the crane."""
    best_position, best_crane, nearest, floor = 0.0, -1, np.inf, 0.0
    for gap in range(count + 1):
        highest = (layout.position[layout.found[gap]] if gap < count else queue.quay) - queue.width[vessel]
        from_top = queue.quay - queue.width[vessel] - highest
        if highest + _SLACK >= floor and min(floor, from_top) < nearest:
            allowed = runs
            for slot in range(count):
                other = layout.found[slot]
                # Cranes cannot cross those at work. Those that a buffer keeps free can move aside.
                if layout.start[other] < end and layout.end[other] > start:
                    beneath = (1 << layout.first_crane[other]) - 1
                    allowed &= ~beneath if slot < gap else beneath
            if allowed:
                at_bottom, nearest = floor <= from_top, min(floor, from_top)
                best_position, best_crane = (floor, 0) if at_bottom else (highest, queue.cranes - 1)
                while not allowed >> best_crane & 1:
                    best_crane += 1 if at_bottom else -1
        if gap < count:
            floor = max(floor, layout.position[layout.found[gap]] + queue.width[layout.found[gap]])
    return best_position, best_crane


@helper
def _slot_at(layout: Layout, time: float) -> int:
    """The last moment that is not after `time`."""
    low, high = 0, layout.counts[_MOMENTS] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if layout.moment[middle] <= time else (low, middle)
    return low


@helper
def _split(layout: Layout, time: float) -> int:
    """The slot of the moment `time`, which is added if need be."""
    slot = _slot_at(layout, time)
    if layout.moment[slot] == time:
        return slot
    for later in range(layout.counts[_MOMENTS], slot, -1):
        layout.moment[later], layout.taken[later] = layout.moment[later - 1], layout.taken[later - 1]
    layout.moment[slot + 1] = time
    layout.counts[_MOMENTS] += 1
    return slot + 1
