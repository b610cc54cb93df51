"""Finding gaps between the vessels that are at the quay during a stay, compiled."""

from typing import NamedTuple

from evoquay.plugins.terminal.berth.kernels.arrays import Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.layout import NEVER, cranes_through, gather_around
from evoquay.plugins.terminal.berth.kernels.outages import ABOVE, BELOW, cranes_passed_over, nearest_open
from evoquay.representations import helper


class Visit(NamedTuple):
    """A vessel that has its time and cranes but no position.

    `layout.found` begins with the `others` at the quay then.
    """

    vessel: int
    start: int
    end: int
    cranes: int
    others: int


@helper
def sort_found(layout: Layout, count: int) -> None:
    """Sort the first `count` vessels of `layout.found` by position, lowest first."""
    found = layout.found
    for slot in range(1, count):
        other, place = found[slot], slot
        while place and layout.stays[found[place - 1]].position > layout.stays[other].position:
            found[place], place = found[place - 1], place - 1
        found[place] = other


@helper
def nearest_gap(terminal: TerminalArrays, layout: Layout, visit: Visit, wish: int, furthest: int) -> int:
    """Return the free position nearest `wish`, and at most `furthest` from it, among the sorted others; or -1."""
    own = terminal.vessels[visit.vessel]
    found, length, highest = layout.found, own.length, own.highest
    best, floor = -1, own.lowest
    for slot in range(visit.others + 1):
        above = layout.stays[found[slot]].position if slot < visit.others else NEVER
        ceiling = min(highest, above - length)
        position = min(max(wish, floor), ceiling)
        if len(terminal.closures) and position >= floor:
            position = nearest_open(terminal, visit.vessel, visit.start, visit.end, floor, ceiling, wish)
        if position >= floor and abs(position - wish) <= furthest and has_cranes(terminal, layout, visit, above):
            best, furthest = position, abs(position - wish) - 1
        if slot < visit.others:
            floor = max(floor, above + terminal.vessels[found[slot]].length)
    return best


@helper
def has_cranes(terminal: TerminalArrays, layout: Layout, visit: Visit, divide: int) -> bool:
    """Whether its cranes can be named, between the others that lie below the position `divide` and the rest."""
    if not terminal.named_cranes:
        return True
    below = above = 0
    for other in layout.found[: visit.others]:
        side = BELOW if layout.stays[other].position < divide else ABOVE
        cranes = cranes_through(terminal, layout, other, side)
        below, above = max(below, cranes * (side == BELOW)), max(above, cranes * (side == ABOVE))
    if terminal.has_crane_limits:
        below = cranes_passed_over(terminal, visit.vessel, visit.start, visit.end, visit.cranes, below, BELOW)
    return below + visit.cranes + above <= terminal.cranes


@helper
def nearest_in_own_gap(terminal: TerminalArrays, layout: Layout, vessel: int) -> int:
    """Return the position nearest its desired one to which a placed vessel can slide."""
    own, stay = terminal.vessels[vessel], layout.stays[vessel]
    floor, ceiling, wish = (own.lowest, own.highest, own.desired)
    for other in layout.found[: gather_around(layout, vessel, layout.found)]:
        if layout.stays[other].position < stay.position:
            floor = max(floor, layout.stays[other].position + terminal.vessels[other].length)
        elif other != vessel:
            ceiling = min(ceiling, layout.stays[other].position - own.length)
    return nearest_open(terminal, vessel, stay.start, stay.end, floor, ceiling, wish)
