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

from evoquay.plugins.terminal.robust_berth.kernels.arrays import Layout, QueueArrays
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
def clear(layout: Layout) -> None:
    """An empty quay."""
    layout.moment[0], layout.moment[1], layout.taken[0] = -np.inf, np.inf, 0
    layout.counts[_PLACED], layout.counts[_MOMENTS] = 0, 2


@helper
def moor_earliest(queue: QueueArrays, layout: Layout, vessel: int, cranes: int, buffer: float, earliest: float) -> None:
    """At the first time from `earliest` when quay and cranes are free for the stay and its buffer."""
    stay, start, slot = queue.stay[vessel, cranes], earliest, _slot_at(layout, earliest)
    while True:
        held_until, taken, probe = start + stay + buffer, layout.taken[slot], slot
        firsts = 1  # any set that is not empty, to enter the loop
        while firsts and layout.moment[probe] < held_until:
            taken |= layout.taken[probe]
            firsts, probe = possible_first_cranes(queue.cranes, taken, cranes), probe + 1
        if firsts:
            count = _gather(layout, start, held_until)
            position, first_crane = _outermost_place(queue, layout, count, vessel, cranes, firsts, start, start + stay)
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
    first = _add_moment(layout, start)
    for slot in range(first, _add_moment(layout, end + buffer)):
        layout.taken[slot] |= adjacent_cranes(first_crane, cranes)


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
    queue: QueueArrays, layout: Layout, count: int, vessel: int, cranes: int, firsts: int, start: float, end: float
) -> tuple[float, int]:
    """The position nearest an end of the quay, with the cranes nearest that end; or -1 for the crane."""
    best_position, best_crane, nearest, floor = 0.0, -1, np.inf, 0.0
    for gap in range(count + 1):
        highest = (layout.position[layout.found[gap]] if gap < count else queue.quay) - queue.width[vessel]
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
def _add_moment(layout: Layout, time: float) -> int:
    """The slot of the moment `time`, which is added if need be."""
    slot = _slot_at(layout, time)
    if layout.moment[slot] == time:
        return slot
    for later in range(layout.counts[_MOMENTS], slot, -1):
        layout.moment[later], layout.taken[later] = layout.moment[later - 1], layout.taken[later - 1]
    layout.moment[slot + 1] = time
    layout.counts[_MOMENTS] += 1
    return slot + 1
