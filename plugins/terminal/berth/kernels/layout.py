"""Putting vessels at the quay and taking them away, compiled. Every berth decoder and search builds on this.

A layout is a linked list of events in order of time, each with its *load*: the cranes at work from then on.
Its *width* is the length of quay that is taken then, and is kept in the same way.
Say A stays from 0 to 5 with 2 cranes, B from 5 to 8 with 3, and C from 2 to 6 with 1:

    time    0        0      1        2        2      5       5      6       8
    vessel  A        A      B        C        C      A       B      C       B
    kind    arrives  moors  arrives  arrives  moors  leaves  moors  leaves  leaves
    load    0        2      2        2        3      1       4      3       0

Who is at the quay between 3 and 6? The `event_before` 3 is C's mooring, with a load of 3. `gather` walks back until
it has found those cranes, with C (1) and A (2). It then walks forward to 6, and finds that B moors.
"""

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

NEVER = 2**60


@helper
def clear(terminal: TerminalArrays, layout: Layout) -> None:
    """Empty the quay. Only the landmarks remain, between a first and a last event that belong to no vessel."""
    nobody = len(terminal.vessels)
    event, last = event_of(nobody, ARRIVES), event_of(nobody, LEAVES)
    layout.events[event].moment, layout.events[last].moment = -NEVER, NEVER
    for vessel in range(nobody):
        layout.stays[vessel].cranes = layout.stays[vessel].companion_count = 0
    for row in range(len(terminal.landmarks)):
        mark = terminal.landmarks[row, 0]
        layout.events[mark].moment = terminal.landmarks[row, 1]
        layout.events[mark].load = layout.events[mark].width = 0
        layout.events[event].later, layout.events[mark].earlier, event = mark, event, mark
    layout.events[event].later, layout.events[last].earlier = last, event
    layout.version[0] += 1


@helper
def moor(terminal: TerminalArrays, layout: Layout, vessel: int, start: int, position: int, cranes: int) -> None:
    """Place a vessel where it fits."""
    stay = layout.stays[vessel]
    end = start + terminal.hours[vessel, cranes]
    event = event_before(layout, vessel, start)
    if terminal.named_cranes:
        for other in layout.found[: gather(layout, event, start, end, layout.found)]:
            layout.companions[vessel, stay.companion_count] = other
            layout.companions[other, layout.stays[other].companion_count] = vessel
            stay.companion_count += 1
            layout.stays[other].companion_count += 1
        layout.version[0] += 1
    stay.start, stay.end = start, end
    stay.position, stay.cranes = position, cranes
    length = terminal.vessels[vessel].length
    _link(layout, event, event_of(vessel, MOORS), moment_of(start, MOORS), cranes, length)
    event = event_of(vessel, MOORS)
    while layout.events[layout.events[event].later].moment < moment_of(end, LEAVES):
        event = layout.events[event].later
        layout.events[event].load += cranes
        layout.events[event].width += length
    _link(layout, event, event_of(vessel, LEAVES), moment_of(end, LEAVES), -cranes, -length)


@helper
def unmoor(terminal: TerminalArrays, layout: Layout, vessel: int) -> None:
    """Take a placed vessel away. Its start and position stay readable."""
    stay = layout.stays[vessel]
    event = layout.events[event_of(vessel, MOORS)].later
    while event != event_of(vessel, LEAVES):
        layout.events[event].load -= stay.cranes
        layout.events[event].width -= terminal.vessels[vessel].length
        event = layout.events[event].later
    for kind in (MOORS, LEAVES):
        before, after = layout.events[event_of(vessel, kind)].earlier, layout.events[event_of(vessel, kind)].later
        layout.events[before].later, layout.events[after].earlier = after, before
    stay.cranes = 0
    for slot in range(stay.companion_count):
        other = layout.companions[vessel, slot]
        layout.stays[other].companion_count -= 1
        place = 0
        while layout.companions[other, place] != vessel:
            place += 1
        layout.companions[other, place] = layout.companions[other, layout.stays[other].companion_count]
    stay.companion_count = 0
    layout.version[0] += 1


@helper
def load(terminal: TerminalArrays, layout: Layout, placement: Ints) -> None:
    """Lay out a valid placement."""
    clear(terminal, layout)
    for vessel in range(len(terminal.vessels)):
        moor(terminal, layout, vessel, placement[START, vessel], placement[POSITION, vessel], placement[CRANES, vessel])


@helper
def drop_anchors(terminal: TerminalArrays, layout: Layout) -> None:
    """Empty the quay and moor the vessels that have a fixed start, so that no other can take their last place."""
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
    """Write the layout into a placement, which is the reverse of `load`."""
    for vessel in range(len(layout.stays)):
        save_vessel(layout, placement, vessel)


@helper
def is_as_in(layout: Layout, placement: Ints, vessel: int) -> bool:
    """Whether the vessel lies where the placement has it."""
    stay = layout.stays[vessel]
    is_there = stay.start == placement[START, vessel] and stay.position == placement[POSITION, vessel]
    return bool(is_there and stay.cranes == placement[CRANES, vessel])


@helper
def restore(terminal: TerminalArrays, layout: Layout, placement: Ints, vessels: Ints) -> None:
    """Go back to a placement, from which only these vessels differ or are missing."""
    for vessel in vessels:
        if layout.stays[vessel].cranes and not is_as_in(layout, placement, vessel):
            unmoor(terminal, layout, vessel)
    for vessel in vessels:
        if not layout.stays[vessel].cranes:
            start, position, cranes = placement[START, vessel], placement[POSITION, vessel], placement[CRANES, vessel]
            moor(terminal, layout, vessel, start, position, cranes)


@helper
def save_vessel(layout: Layout, placement: Ints, vessel: int) -> None:
    """Write one vessel's start, position and cranes into a placement."""
    stay = layout.stays[vessel]
    placement[START, vessel], placement[POSITION, vessel] = stay.start, stay.position
    placement[CRANES, vessel] = stay.cranes


@helper
def event_before(layout: Layout, vessel: int, time: int) -> int:
    """Return the last event before a mooring at `time`, which must not be before the vessel's earliest start."""
    event = event_of(vessel, ARRIVES)
    while layout.events[layout.events[event].later].moment < moment_of(time, MOORS):
        event = layout.events[event].later
    return event


@helper
def gather(layout: Layout, event: int, start: int, end: int, found: Ints) -> int:
    """Put in `found` the vessels at the quay between `start` and `end`, from `event_before` the start."""
    count, cranes_to_find, back = 0, layout.events[event].load, event
    while cranes_to_find:  # every crane at work belongs to a vessel that moored earlier
        if kind_of(back) == MOORS and layout.stays[vessel_of(back)].end > start:
            found[count], count = vessel_of(back), count + 1
            cranes_to_find -= layout.stays[vessel_of(back)].cranes
        back = layout.events[back].earlier
    event = layout.events[event].later
    while layout.events[event].moment < moment_of(end, LEAVES):
        found[count] = vessel_of(event)
        count += kind_of(event) == MOORS
        event = layout.events[event].later
    return count


@helper
def gather_around(layout: Layout, vessel: int, found: Ints) -> int:
    """Run `gather` for the stay of a placed vessel, which is itself among those found."""
    stay = layout.stays[vessel]
    return gather(layout, layout.events[event_of(vessel, MOORS)].earlier, stay.start, stay.end, found)


@helper
def cranes_through(terminal: TerminalArrays, layout: Layout, vessel: int, side: int) -> int:
    """Return the cranes of the heaviest sequence of concurrent vessels from this one to an end of the quay.

    Cranes can be named exactly if no sequence needs more than there are (Türkoğulları and others, 2014).
    """
    depth, layout.stack[0] = 0, vessel
    while depth >= 0 and layout.chains[side, layout.stack[depth]].version != layout.version[0]:
        current, heaviest, unknown = layout.stack[depth], 0, -1
        for slot in range(layout.stays[current].companion_count):
            other = layout.companions[current, slot]
            if (layout.stays[other].position > layout.stays[current].position) == (side == ABOVE):
                heaviest = max(heaviest, layout.chains[side, other].cranes)
                unknown = other if layout.chains[side, other].version != layout.version[0] else unknown
        if unknown >= 0:
            depth += 1
            layout.stack[depth] = unknown
        else:
            if terminal.has_crane_limits:
                start, end, cranes = (
                    layout.stays[current].start,
                    layout.stays[current].end,
                    layout.stays[current].cranes,
                )
                heaviest = cranes_passed_over(terminal, current, start, end, cranes, heaviest, side)
            layout.chains[side, current].cranes = heaviest + layout.stays[current].cranes
            layout.chains[side, current].version = layout.version[0]
            depth -= 1
    return int(layout.chains[side, vessel].cranes)


@helper
def _link(layout: Layout, before: int, event: int, moment: int, more_cranes: int, more_width: int) -> None:
    after = layout.events[before].later
    layout.events[event].moment = moment
    layout.events[event].load, layout.events[event].width = (
        layout.events[before].load + more_cranes,
        layout.events[before].width + more_width,
    )
    layout.events[before].later, layout.events[event].earlier = event, before
    layout.events[event].later, layout.events[after].earlier = after, event
