"""Copying into one plan those parts of another that are cheaper, compiled.

A long plan has many nearly independent parts, so a walk at some temperature is seldom at its best in all of them at
once. Transplants keep each part's best. The idea is the iterative partial transcription of Möbius and others (1999).

    vessel           A    B    C    D
    host's cost      5    1    4    0
    donor's cost     2    3    1    6

A goes to its place in the donor. Say B lies there: then B goes to its own place in the donor, which is free. That saves
3 − 2, and is kept. C's place is taken by D, so that would cost 6 − 3 more, and is undone. The host now costs 9, less
than either did.
"""

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import cost_at
from evoquay.plugins.terminal.berth.kernels.events import LEAVES, moment_of, time_of
from evoquay.plugins.terminal.berth.kernels.gaps import Visit, has_cranes
from evoquay.plugins.terminal.berth.kernels.layout import (
    NEVER,
    event_before,
    gather,
    is_as_in,
    load,
    moor,
    restore,
    save_vessel,
    unmoor,
)
from evoquay.plugins.terminal.berth.kernels.mooring import has_capacity
from evoquay.representations import Stream, below, helper

_MOST_MOVED = 50


@helper
def transplant(
    terminal: TerminalArrays, layout: Layout, host: Ints, donor: Ints, moved: Ints, most_trials: int, stream: Stream
) -> tuple[int, int]:
    """Copy cheaper parts of `donor` into `host`, and return the change in cost and the number of plans tried.

    `moved` is working space for the vessels.
    """
    load(terminal, layout, host)
    count, total, trials = len(terminal.vessels), 0, 0
    first = below(stream, count)
    for step in range(count):
        vessel = (first + step) % count
        if trials == most_trials or _extra_cost(terminal, host, donor, vessel) >= 0:
            continue
        unmoor(terminal, layout, vessel)
        moved[0], waiting, done, change, trials = vessel, 1, 0, 0, trials + 1
        while done < waiting <= _MOST_MOVED:
            has_room, waiting = _moor_as_in_donor(terminal, layout, donor, moved[done], moved, waiting)
            if not has_room:
                break
            change, done = change + _extra_cost(terminal, host, donor, moved[done]), done + 1
        if done == waiting and change <= 0:
            total += change
            for each in moved[:waiting]:
                save_vessel(layout, host, each)
        else:
            restore(terminal, layout, host, moved[:waiting])
    return total, trials


@helper
def _extra_cost(terminal: TerminalArrays, host: Ints, donor: Ints, vessel: int) -> int:
    theirs = cost_at(terminal, vessel, donor[START, vessel], donor[POSITION, vessel], donor[CRANES, vessel])
    return theirs - cost_at(terminal, vessel, host[START, vessel], host[POSITION, vessel], host[CRANES, vessel])


@helper
def _moor_as_in_donor(
    terminal: TerminalArrays, layout: Layout, donor: Ints, vessel: int, moved: Ints, waiting: int
) -> tuple[bool, int]:
    """Moor a vessel where the donor has it. Those in its way leave the quay, and join the `waiting` ones.

    With named cranes, even that may not make room.
    """
    start, position, cranes = donor[START, vessel], donor[POSITION, vessel], donor[CRANES, vessel]
    end = start + terminal.hours[vessel, cranes]
    while True:
        event = event_before(layout, vessel, start)
        visit = Visit(vessel, start, end, cranes, gather(layout, event, start, end, layout.found))
        leaver = _one_in_its_place(terminal, layout, visit, position)
        if leaver < 0:
            if has_capacity(terminal, layout, event, vessel, start, cranes) and has_cranes(
                terminal, layout, visit, position
            ):
                moor(terminal, layout, vessel, start, position, cranes)
                return True, waiting
            leaver = _one_with_its_cranes(terminal, layout, donor, visit, event)
        if leaver < 0:
            return False, waiting
        unmoor(terminal, layout, leaver)
        moved[waiting], waiting = leaver, waiting + 1


@helper
def _one_in_its_place(terminal: TerminalArrays, layout: Layout, visit: Visit, position: int) -> int:
    for other in layout.found[: visit.others]:
        if (
            -terminal.vessels[other].length
            < layout.stays[other].position - position
            < terminal.vessels[visit.vessel].length
        ):
            return int(other)
    return -1


@helper
def _one_with_its_cranes(terminal: TerminalArrays, layout: Layout, donor: Ints, visit: Visit, event: int) -> int:
    """Return the vessel that frees most cranes at the busiest time, of those that lie elsewhere in the donor; or -1."""
    busiest = event
    while layout.events[event].moment < moment_of(visit.end, LEAVES):
        busiest, event = (
            event if layout.events[event].load > layout.events[busiest].load else busiest,
            layout.events[event].later,
        )
    time, chosen, most_freed = max(visit.start, time_of(layout.events[busiest].moment)), -1, -NEVER
    for slot in range(visit.others):
        other = int(layout.found[slot])
        start, cranes = donor[START, other], donor[CRANES, other]
        freed = layout.stays[other].cranes * (layout.stays[other].start <= time < layout.stays[other].end)
        freed -= cranes * (start <= time < start + terminal.hours[other, cranes])
        if freed > most_freed and not is_as_in(layout, donor, other):
            chosen, most_freed = other, freed
    return chosen
