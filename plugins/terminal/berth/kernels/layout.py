"""Putting vessels at the quay and taking them away, compiled. Every berth decoder and search builds on this.

A layout is a linked list of events in order of time, each with its *load*: the cranes at work from then on.
Say A stays from 0 to 5 with 2 cranes, B from 5 to 8 with 3, and C from 2 to 6 with 1:

    time    0        0      1        2        2      5       5      6       8
    vessel  A        A      B        C        C      A       B      C       B
    kind    arrives  moors  arrives  arrives  moors  leaves  moors  leaves  leaves
    load    0        2      2        2        3      1       4      3       0

Who is at the quay between 3 and 6? The `event_before` 3 is C's mooring, with a load of 3. `gather` walks back until
it has found those cranes, with C (1) and A (2). It then walks forward to 6, and finds that B moors.
"""

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.events import (
    ARRIVES,
    LEAVES,
    MOORS,
    event_of,
    kind_of,
    moment_of,
    vessel_of,
)
from evoquay.plugins.terminal.berth.kernels.outages import ABOVE, cranes_passed_over
from evoquay.representations import helper

# NumPy's integers, since numba would compile a callee once more for each plain constant that it is passed.
[NEVER] = np.array([2**60])


@helper
def clear(terminal: TerminalArrays, layout: Layout) -> None:
    """An empty quay: only the landmarks, between a first and a last event that belong to nobody."""
    nobody = len(terminal.length)
    event, last = event_of(nobody, ARRIVES), event_of(nobody, LEAVES)
    layout.moment[event], layout.moment[last] = -NEVER, NEVER
    for vessel in range(nobody):
        layout.cranes[vessel] = layout.companion_count[vessel] = 0
    for row in range(len(terminal.landmarks)):
        mark = terminal.landmarks[row, 0]
        layout.moment[mark], layout.load[mark] = terminal.landmarks[row, 1], 0
        layout.later[event], layout.earlier[mark], event = mark, event, mark
    layout.later[event], layout.earlier[last] = last, event
    layout.version[0] += 1


@helper
def moor(terminal: TerminalArrays, layout: Layout, vessel: int, start: int, position: int, cranes: int) -> None:
    """Place a vessel where it fits."""
    end = start + terminal.hours[vessel, cranes]
    event = event_before(layout, vessel, start)
    if terminal.named_cranes:
        for other in layout.found[: gather(layout, event, start, end)]:
            layout.companions[vessel, layout.companion_count[vessel]] = other
            layout.companions[other, layout.companion_count[other]] = vessel
            layout.companion_count[vessel] += 1
            layout.companion_count[other] += 1
        layout.version[0] += 1
    layout.start[vessel], layout.end[vessel] = start, end
    layout.position[vessel], layout.cranes[vessel] = position, cranes
    _link(layout, event, event_of(vessel, MOORS), moment_of(start, MOORS), layout.load[event] + cranes)
    event = event_of(vessel, MOORS)
    while layout.moment[layout.later[event]] < moment_of(end, LEAVES):
        event = layout.later[event]
        layout.load[event] += cranes
    _link(layout, event, event_of(vessel, LEAVES), moment_of(end, LEAVES), layout.load[event] - cranes)


@helper
def unmoor(terminal: TerminalArrays, layout: Layout, vessel: int) -> None:
    """Take a placed vessel away. Its start and position stay readable."""
    event = layout.later[event_of(vessel, MOORS)]
    while event != event_of(vessel, LEAVES):
        layout.load[event] -= layout.cranes[vessel]
        event = layout.later[event]
    for kind in (MOORS, LEAVES):
        before, after = layout.earlier[event_of(vessel, kind)], layout.later[event_of(vessel, kind)]
        layout.later[before], layout.earlier[after] = after, before
    layout.cranes[vessel] = 0
    for slot in range(layout.companion_count[vessel]):
        other = layout.companions[vessel, slot]
        layout.companion_count[other] -= 1
        place = 0
        while layout.companions[other, place] != vessel:
            place += 1
        layout.companions[other, place] = layout.companions[other, layout.companion_count[other]]
    layout.companion_count[vessel] = 0
    layout.version[0] += 1


@helper
def load(terminal: TerminalArrays, layout: Layout, placement: Ints) -> None:
    """Lay out a valid placement."""
    clear(terminal, layout)
    for vessel in range(len(terminal.length)):
        moor(terminal, layout, vessel, placement[START, vessel], placement[POSITION, vessel], placement[CRANES, vessel])


@helper
def drop_anchors(terminal: TerminalArrays, layout: Layout) -> None:
    """A quay with only the vessels that have a fixed start, so that no other can take their last place."""
    clear(terminal, layout)
    anchors = terminal.anchors
    for row in range(len(anchors)):
        moor(
            terminal,
            layout,
            anchors[row, 0],
            anchors[row, 1 + START],
            anchors[row, 1 + POSITION],
            anchors[row, 1 + CRANES],
        )


@helper
def save(layout: Layout, placement: Ints) -> None:
    """The reverse of `load`."""
    for vessel in range(len(layout.start)):
        placement[START, vessel], placement[POSITION, vessel] = layout.start[vessel], layout.position[vessel]
        placement[CRANES, vessel] = layout.cranes[vessel]


@helper
def event_before(layout: Layout, vessel: int, time: int) -> int:
    """The last event before a mooring at `time`, which is not before the vessel's earliest start."""
    event = event_of(vessel, ARRIVES)
    while layout.moment[layout.later[event]] < moment_of(time, MOORS):
        event = layout.later[event]
    return event


@helper
def gather(layout: Layout, event: int, start: int, end: int) -> int:
    """Put in `layout.found` the vessels at the quay between `start` and `end`, from `event_before` the start."""
    count, cranes_to_find, back = 0, layout.load[event], event
    while cranes_to_find:  # every crane at work belongs to a vessel that moored earlier
        if kind_of(back) == MOORS and layout.end[vessel_of(back)] > start:
            layout.found[count], count = vessel_of(back), count + 1
            cranes_to_find -= layout.cranes[vessel_of(back)]
        back = layout.earlier[back]
    event = layout.later[event]
    while layout.moment[event] < moment_of(end, LEAVES):
        layout.found[count] = vessel_of(event)
        count += kind_of(event) == MOORS
        event = layout.later[event]
    return count


@helper
def cranes_through(terminal: TerminalArrays, layout: Layout, vessel: int, side: int) -> int:
    """The cranes of the heaviest sequence of concurrent vessels from this one to an end of the quay.

    Cranes can be named exactly if no sequence needs more than there are (Türkoğulları and others, 2014).
    """
    depth, layout.stack[0] = 0, vessel
    while depth >= 0 and layout.chain_version[side, layout.stack[depth]] != layout.version[0]:
        current, heaviest, unknown = layout.stack[depth], 0, -1
        for slot in range(layout.companion_count[current]):
            other = layout.companions[current, slot]
            if (layout.position[other] > layout.position[current]) == (side == ABOVE):
                heaviest = max(heaviest, layout.chain[side, other])
                unknown = other if layout.chain_version[side, other] != layout.version[0] else unknown
        if unknown >= 0:
            depth += 1
            layout.stack[depth] = unknown
        else:
            if terminal.has_crane_limits:
                start, end, cranes = layout.start[current], layout.end[current], layout.cranes[current]
                heaviest = cranes_passed_over(terminal, current, start, end, cranes, heaviest, side)
            layout.chain[side, current] = heaviest + layout.cranes[current]
            layout.chain_version[side, current] = layout.version[0]
            depth -= 1
    return int(layout.chain[side, vessel])


@helper
def time_cost(terminal: TerminalArrays, vessel: int, start: int, end: int) -> int:
    """Waiting, delay and mooring after the horizon."""
    cost = terminal.wait_cost[vessel] * (start - terminal.arrival[vessel])
    cost += terminal.delay_cost[vessel] * max(0, end - terminal.due[vessel] - 1)
    return int(cost + terminal.horizon_cost * max(0, start - terminal.horizon))


@helper
def cost_of_change(terminal: TerminalArrays, vessel: int, start: int, position: int, cranes: int) -> int:
    """Nothing for a vessel that keeps its place in the plan in force, or has none."""
    if not terminal.change_cost:
        return 0
    old = terminal.in_force
    is_kept = start == old[START, vessel] and position == old[POSITION, vessel] and cranes == old[CRANES, vessel]
    return 0 if is_kept or not old[CRANES, vessel] else terminal.change_cost


@helper
def vessel_cost(terminal: TerminalArrays, layout: Layout, vessel: int) -> int:
    """All that a placed vessel costs."""
    shift = terminal.position_cost[vessel] * abs(layout.position[vessel] - terminal.desired[vessel])
    shift += cost_of_change(terminal, vessel, layout.start[vessel], layout.position[vessel], layout.cranes[vessel])
    return int(shift + time_cost(terminal, vessel, layout.start[vessel], layout.end[vessel]))


@helper
def total_cost(terminal: TerminalArrays, layout: Layout) -> int:
    """The cost of a full layout."""
    total = 0
    for vessel in range(len(terminal.length)):
        total += vessel_cost(terminal, layout, vessel)
    return total


@helper
def _link(layout: Layout, before: int, event: int, moment: int, cranes_at_work: int) -> None:
    after = layout.later[before]
    layout.moment[event], layout.load[event] = moment, cranes_at_work
    layout.later[before], layout.earlier[event] = event, before
    layout.later[event], layout.earlier[after] = after, event
