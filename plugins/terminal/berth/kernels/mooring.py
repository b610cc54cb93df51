"""Finding a vessel its cheapest place among those already at the quay, compiled."""

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.kernels.arrays import Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.events import (
    LEAVES,
    MOORS,
    event_of,
    kind_of,
    moment_of,
    time_of,
)
from evoquay.plugins.terminal.berth.kernels.layout import (
    ABOVE,
    BELOW,
    NEVER,
    cranes_through,
    event_before,
    gather,
    moor,
    time_cost,
    unmoor,
)
from evoquay.representations import helper


@helper
def cheapest_place(
    terminal: TerminalArrays,
    layout: Layout,
    vessel: int,
    cranes: int,
    earliest: int,
    wish: int,
    shift_cost: int,
    limit: int,
) -> tuple[int, int, int]:
    """The cost, start and position of the best place from `earliest` on, if it costs less than `limit`.

    Each unit from the position `wish` costs `shift_cost`. Without such a place, the start is -1. Waiting
    never gets cheaper, so the only starts to try are `earliest` and the departures after it.
    """
    stay, spare = terminal.hours[vessel, cranes], terminal.cranes - cranes
    event, start = event_before(layout, vessel, earliest), earliest
    best_start = best_position = -1
    while True:
        cost = time_cost(terminal, vessel, start, start + stay)
        if cost >= limit:
            break
        probe, departure = event, moment_of(start + stay, LEAVES)
        while layout.moment[probe] < departure and layout.load[probe] <= spare:
            probe = layout.later[probe]
        if layout.moment[probe] < departure:
            event = probe  # short of cranes there, so no start before the next departure can do
        else:
            furthest = (limit - cost - 1) // shift_cost if shift_cost else NEVER
            position = _nearest_gap(
                terminal, layout, gather(layout, event, start, start + stay), vessel, spare, wish, furthest
            )
            if position > 0:
                limit, best_start, best_position = cost + shift_cost * abs(position - wish), start, position
        event = layout.later[event]
        while kind_of(event) != LEAVES and layout.moment[event] < NEVER:
            event = layout.later[event]
        if layout.moment[event] >= NEVER:
            break
        start = time_of(layout.moment[event])
        while layout.moment[layout.later[event]] < moment_of(start, MOORS):
            event = layout.later[event]
    return limit, best_start, best_position


@helper
def moor_cheapest(terminal: TerminalArrays, layout: Layout, vessel: int, cranes: int) -> int:
    """Place a vessel as the constructive algorithm does, and return its cost."""
    arrival, desired, shift_cost = terminal.arrival[vessel], terminal.desired[vessel], terminal.position_cost[vessel]
    cost, start, position = cheapest_place(terminal, layout, vessel, cranes, arrival, desired, shift_cost, NEVER)
    moor(terminal, layout, vessel, start, position, cranes)
    return cost


@helper
def hand_out_idle_cranes(terminal: TerminalArrays, layout: Layout, vessels: Ints) -> bool:
    """Give each vessel in turn the cranes that are idle throughout its stay, if that shortens it."""
    changed = False
    for vessel in vessels:
        own = best = layout.cranes[vessel]
        busiest, event = 0, event_of(vessel, MOORS)
        while own < terminal.most[vessel] and event != event_of(vessel, LEAVES):
            busiest, event = max(busiest, layout.load[event]), layout.later[event]
        if terminal.named_cranes and own < terminal.most[vessel]:
            busiest = cranes_through(layout, vessel, BELOW) + cranes_through(layout, vessel, ABOVE) - own
        for cranes in range(own + 1, min(terminal.most[vessel], own + terminal.cranes - busiest) + 1):
            best = cranes if terminal.hours[vessel, cranes] < terminal.hours[vessel, best] else best
        if best != own:
            unmoor(terminal, layout, vessel)
            moor(terminal, layout, vessel, layout.start[vessel], layout.position[vessel], best)
            changed = True
    return changed


@helper
def _nearest_gap(
    terminal: TerminalArrays, layout: Layout, count: int, vessel: int, spare: int, wish: int, furthest: int
) -> int:
    """The free position nearest `wish`, and at most `furthest` from it, among `count` found vessels; or -1."""
    found, length = layout.found, terminal.length[vessel]
    for slot in range(1, count):
        other, place = found[slot], slot
        while place and layout.position[found[place - 1]] > layout.position[other]:
            found[place], place = found[place - 1], place - 1
        found[place] = other
    best, floor = -1, 1
    for slot in range(count + 1):
        ceiling = layout.position[found[slot]] if slot < count else terminal.quay + 1
        position = min(max(wish, floor), ceiling - length)
        fits = position >= floor and abs(position - wish) <= furthest
        if fits and (not terminal.named_cranes or _cranes_beside(layout, slot, count) <= spare):
            best, furthest = position, abs(position - wish) - 1
        if slot < count:
            floor = max(floor, ceiling + terminal.length[found[slot]])
    return best


@helper
def _cranes_beside(layout: Layout, gap: int, count: int) -> int:
    """The cranes that the sequences below and above a gap between the found vessels need."""
    below = above = 0
    for slot in range(gap):
        below = max(below, cranes_through(layout, layout.found[slot], BELOW))
    for slot in range(gap, count):
        above = max(above, cranes_through(layout, layout.found[slot], ABOVE))
    return below + above
