"""Mooring a vessel as early as it can, compiled (Rodriguez-Molins, Salido and Barber, 2014, section 6.1).

Take a quay of 100 with the cranes 0 to 3. A lies at 0 to 40 with cranes 0 and 1, from time 0 to 6, and holds both
for a buffer of 2 more. B lies at 70 to 100 with crane 3, from 1 to 4. The layout's timeline is then:

    moment  0       1          4       8
    taken   {0, 1}  {0, 1, 3}  {0, 1}  {}

C comes at 2, is 20 wide, and needs two adjacent cranes for a stay of 5. At 2 only crane 2 is free, so it tries
the next moment. From 4 on, cranes 2 and 3 are free, and so is the quay above A. It takes the place nearest an end
of the quay: it moors at 4, at 80 to 100, with cranes 2 and 3.
"""

import numpy as np

from evoquay.core import Floats
from evoquay.plugins.terminal.robust_berth.kernels.arrays import (
    BOTTOM,
    CRANES,
    FIRST_CRANE,
    FROM,
    POSITION,
    START,
    TOP,
    UNTIL,
    Layout,
    QueueArrays,
)
from evoquay.plugins.terminal.robust_berth.kernels.crane_sets import (
    adjacent_cranes,
    contains,
    cranes_below,
    possible_first_cranes,
)
from evoquay.representations import helper

_PLACED, _MOMENTS = range(2)  # the entries of `Layout.counts`
_SLACK = 1e-7  # well inside the rules' tolerance


@helper
def clear(queue: QueueArrays, layout: Layout) -> None:
    """Empty the quay. Cranes that are out of service count as taken, and the end of each outage is a moment to try."""
    layout.moment[0], layout.moment[1], layout.taken[0] = -np.inf, np.inf, 0
    layout.counts[_PLACED], layout.counts[_MOMENTS] = 0, 2
    for row in range(len(queue.closures)):
        _add_moment(layout, queue.closures[row, UNTIL])
    for row in range(len(queue.broken_cranes)):
        outage = queue.broken_cranes[row]
        _take(layout, outage[FROM], outage[UNTIL], adjacent_cranes(int(outage[BOTTOM]), 1))


@helper
def moor_pinned(queue: QueueArrays, layout: Layout, wishes: Floats) -> None:
    """Empty the quay and moor the vessels that have a fixed start: all as they wish, or else all at their anchors."""
    for attempt in range(2):
        clear(queue, layout)
        placement = queue.anchors if attempt else wishes
        for vessel in queue.pinned:
            start, position = queue.anchors[START, vessel], placement[POSITION, vessel]
            first_crane, cranes = int(placement[FIRST_CRANE, vessel]), int(placement[CRANES, vessel])
            if attempt or fits(queue, layout, vessel, start, position, first_crane, cranes):
                moor(queue, layout, vessel, start, position, first_crane, cranes, 0.0)
        if layout.counts[_PLACED] == len(queue.pinned):
            return


@helper
def is_pinned(queue: QueueArrays, vessel: int) -> bool:
    """Whether its start is fixed."""
    return bool(queue.anchors[CRANES, vessel])


@helper
def moor_earliest(queue: QueueArrays, layout: Layout, vessel: int, cranes: int, buffer: float, earliest: float) -> None:
    """Moor a vessel at the first time from `earliest` when quay and cranes are free for its stay and buffer.

    If so many cranes are never to be had, it takes its fewest.
    """
    stay, start, slot = queue.stay[vessel, cranes], earliest, _slot_at(layout, earliest)
    while True:
        held_until, taken, probe = start + stay + buffer, layout.taken[slot], slot
        firsts = 1  # any set that is not empty, to enter the loop
        while firsts and layout.moment[probe] < held_until:
            taken |= layout.taken[probe]
            firsts, probe = possible_first_cranes(queue.cranes, taken, cranes) & queue.firsts[vessel], probe + 1
        if firsts:
            count = _gather(layout, start, held_until)
            position, first_crane = _outermost_place(queue, layout, count, vessel, cranes, firsts, start, start + stay)
            if first_crane >= 0:
                moor(queue, layout, vessel, start, position, first_crane, cranes, buffer)
                return
        slot += 1
        start = layout.moment[slot]
        if start == np.inf:
            if cranes == queue.fewest[vessel]:
                raise RuntimeError("a vessel finds no place at the quay")
            cranes = queue.fewest[vessel]
            stay, start, slot = queue.stay[vessel, cranes], earliest, _slot_at(layout, earliest)


@helper
def fits(
    queue: QueueArrays, layout: Layout, vessel: int, start: float, position: float, first_crane: int, cranes: int
) -> bool:
    """Whether the vessel can lie exactly there, among vessels without buffers."""
    end = start + queue.stay[vessel, cranes]
    if _clear_of(queue.closures, start, end, position, queue.width[vessel], True) != position:
        return False
    if _clear_of(queue.broken_cranes, start, end, float(first_crane), float(cranes), True) != first_crane:
        return False
    for other in layout.found[: _gather(layout, start + 10 * _SLACK, end - 10 * _SLACK)]:
        is_above = position + 10 * _SLACK >= layout.position[other] + queue.width[other] + queue.hull_gap
        is_below = position + queue.width[vessel] + queue.hull_gap <= layout.position[other] + 10 * _SLACK
        if not (is_above and first_crane >= layout.first_crane[other] + layout.cranes[other]) and not (
            is_below and first_crane + cranes <= layout.first_crane[other]
        ):
            return False
    return first_crane + cranes <= queue.cranes and contains(queue.firsts[vessel], first_crane)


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
    _take(layout, start, end + buffer, adjacent_cranes(first_crane, cranes))


@helper
def _take(layout: Layout, start: float, end: float, cranes: int) -> None:
    first = _add_moment(layout, start)
    for slot in range(first, _add_moment(layout, end)):
        layout.taken[slot] |= cranes


@helper
def _clear_of(outages: Floats, start: float, end: float, place: float, size: float, goes_up: bool) -> float:
    """Return the first place from this one, up or down, at which something of that size meets none of the outages."""
    has_moved = True
    while has_moved:
        has_moved = False
        for row in range(len(outages)):
            is_then = outages[row, FROM] < end - _SLACK and start < outages[row, UNTIL]
            if is_then and outages[row, BOTTOM] - size + 5 * _SLACK < place < outages[row, TOP] - 5 * _SLACK:
                place, has_moved = outages[row, TOP] if goes_up else outages[row, BOTTOM] - size, True
    return place


@helper
def _gather(layout: Layout, start: float, end: float) -> int:
    """List in `layout.found`, by position, the vessels moored between `start` and `end`, and return their number."""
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
    queue: QueueArrays, layout: Layout, count: int, vessel: int, cranes: int, firsts: int, start: float, end: float
) -> tuple[float, int]:
    """Return the position nearest an end of the quay, with the cranes nearest that end; or -1 for the crane."""
    best_position, best_crane, nearest, floor = 0.0, -1, np.inf, queue.lowest[vessel]
    for gap in range(count + 1):
        highest = queue.highest[vessel]
        if gap < count:
            highest = min(highest, layout.position[layout.found[gap]] - queue.hull_gap - queue.width[vessel])
        if len(queue.closures):
            floor = _clear_of(queue.closures, start, end, floor, queue.width[vessel], True)
            highest = _clear_of(queue.closures, start, end, highest, queue.width[vessel], False)
        from_top = queue.quay - queue.width[vessel] - highest
        if highest + _SLACK >= floor and min(floor, from_top) < nearest:
            allowed = firsts
            for slot in range(count):
                other = layout.found[slot]
                # Cranes cannot cross those at work. Those that a buffer keeps free can move aside.
                if layout.start[other] < end and layout.end[other] > start:
                    beneath = cranes_below(layout.first_crane[other])
                    allowed &= ~beneath if slot < gap else beneath
            if allowed:
                at_bottom, nearest = floor <= from_top, min(floor, from_top)
                best_position, best_crane = (floor, 0) if at_bottom else (highest, queue.cranes - 1)
                while not contains(allowed, best_crane):
                    best_crane += 1 if at_bottom else -1
        if gap < count:
            floor = max(floor, layout.position[layout.found[gap]] + queue.width[layout.found[gap]] + queue.hull_gap)
    return best_position, best_crane


@helper
def _slot_at(layout: Layout, time: float) -> int:
    """Return the slot of the last moment that is not after `time`."""
    low, high = 0, layout.counts[_MOMENTS] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if layout.moment[middle] <= time else (low, middle)
    return low


@helper
def _add_moment(layout: Layout, time: float) -> int:
    """Return the slot of the moment `time`, which is added if need be."""
    slot = _slot_at(layout, time) + (time == np.inf)
    if layout.moment[slot] == time:
        return slot
    for later in range(layout.counts[_MOMENTS], slot, -1):
        layout.moment[later], layout.taken[later] = layout.moment[later - 1], layout.taken[later - 1]
    layout.moment[slot + 1] = time
    layout.counts[_MOMENTS] += 1
    return slot + 1
