"""Finding a vessel its cheapest place among those already at the quay, compiled."""

from typing import NamedTuple

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.events import (
    LEAVES,
    MOORS,
    event_of,
    kind_of,
    moment_of,
    time_of,
)
from evoquay.plugins.terminal.berth.kernels.layout import (
    NEVER,
    cranes_through,
    event_before,
    gather,
    moor,
    time_cost,
    unmoor,
)
from evoquay.plugins.terminal.berth.kernels.outages import (
    ABOVE,
    BELOW,
    cranes_passed_over,
    most_cranes_missing,
    nearest_open,
)
from evoquay.representations import helper


class Aim(NamedTuple):
    """What a vessel tries for. A unit from `position` costs `shift_cost`, and leaving its old place `change_cost`."""

    earliest: int
    position: int
    shift_cost: int
    change_cost: int


@helper
def own_aim(terminal: TerminalArrays, vessel: int) -> Aim:
    """With its true costs."""
    return Aim(
        terminal.earliest[vessel], terminal.desired[vessel], terminal.position_cost[vessel], terminal.change_cost
    )


@helper
def cheapest_place(
    terminal: TerminalArrays, layout: Layout, vessel: int, cranes: int, aim: Aim, limit: int
) -> tuple[int, int, int]:
    """The cost, start and position of the best place, if it costs less than `limit`. Without one, the start is -1."""
    old, best_start, best_position = terminal.in_force, -1, -1
    surcharge = aim.change_cost if aim.change_cost and old[CRANES, vessel] else 0
    may_stay = surcharge and cranes == old[CRANES, vessel] and old[START, vessel] >= aim.earliest
    for is_anywhere in range(0 if may_stay else 1, 2):  # a loop, so that the search is compiled in only once
        earliest, wish, shift_cost, extra, ceiling = (
            aim.earliest,
            aim.position,
            aim.shift_cost,
            surcharge,
            limit - surcharge,
        )
        if not is_anywhere:
            earliest, wish, shift_cost = old[START, vessel], old[POSITION, vessel], 1
            extra = aim.shift_cost * abs(wish - aim.position)
            ceiling = min(
                limit - extra, time_cost(terminal, vessel, earliest, earliest + terminal.hours[vessel, cranes]) + 1
            )
        latest = terminal.latest[vessel] if is_anywhere else min(earliest, terminal.latest[vessel])
        cost, start, position = _search(terminal, layout, vessel, cranes, earliest, latest, wish, shift_cost, ceiling)
        if start >= 0:
            limit, best_start, best_position = cost + extra, start, position
    return limit, best_start, best_position


@helper
def moor_cheapest(terminal: TerminalArrays, layout: Layout, vessel: int, cranes: int, aim: Aim) -> int:
    """Place a vessel as the constructive algorithm does, and return its cost.

    If so many cranes are never to be had, it takes its fewest; or those that it has at its anchor, which it leaves.
    """
    surely = layout.cranes[vessel] or terminal.fewest[vessel]
    if layout.cranes[vessel]:
        unmoor(terminal, layout, vessel)
    while True:
        cost, start, position = cheapest_place(terminal, layout, vessel, cranes, aim, NEVER)
        if start >= 0:
            moor(terminal, layout, vessel, start, position, cranes)
            return cost
        if cranes == surely:
            raise RuntimeError("a vessel finds no place at the quay")
        cranes = surely


@helper
def hand_out_idle_cranes(terminal: TerminalArrays, layout: Layout, vessels: Ints) -> bool:
    """Give each vessel in turn the cranes that are idle throughout its stay, if that shortens it."""
    changed = False
    for vessel in vessels:
        own = best = layout.cranes[vessel]
        if own == terminal.most[vessel]:
            continue
        start, end, below, event = layout.start[vessel], layout.end[vessel], 0, event_of(vessel, MOORS)
        if terminal.named_cranes:
            below = cranes_through(terminal, layout, vessel, BELOW) - own
            busiest = below + cranes_through(terminal, layout, vessel, ABOVE)
        else:
            busiest = most_cranes_missing(terminal, layout, layout.earlier[event], start, end)
            while event != event_of(vessel, LEAVES):
                busiest, event = max(busiest, layout.load[event]), layout.later[event]
        for cranes in range(own + 1, min(terminal.most[vessel], own + terminal.cranes - busiest) + 1):
            are_there = (
                not terminal.has_crane_limits
                or cranes_passed_over(terminal, vessel, start, end, cranes, below, BELOW) == below
            )
            best = cranes if are_there and terminal.hours[vessel, cranes] < terminal.hours[vessel, best] else best
        if best != own:
            unmoor(terminal, layout, vessel)
            moor(terminal, layout, vessel, start, layout.position[vessel], best)
            changed = True
    return changed


@helper
def _search(
    terminal: TerminalArrays,
    layout: Layout,
    vessel: int,
    cranes: int,
    earliest: int,
    latest: int,
    wish: int,
    shift_cost: int,
    limit: int,
) -> tuple[int, int, int]:
    """Waiting never gets cheaper, so the only starts to try are `earliest` and the departures after it."""
    stay, spare = terminal.hours[vessel, cranes], terminal.cranes - cranes
    event, start = event_before(layout, vessel, earliest), earliest
    best_start = best_position = -1
    while start <= latest:
        cost = time_cost(terminal, vessel, start, start + stay)
        if cost >= limit:
            break
        probe, departure = event, moment_of(start + stay, LEAVES)
        while layout.moment[probe] < departure and layout.load[probe] <= spare:
            probe = layout.later[probe]
        if layout.moment[probe] < departure:
            event = probe  # short of cranes there, so no start before the next departure can do
        elif not len(terminal.shortages) or most_cranes_missing(terminal, layout, event, start, start + stay) <= spare:
            furthest = (limit - cost - 1) // shift_cost if shift_cost else NEVER
            count = gather(layout, event, start, start + stay)
            position = _nearest_gap(terminal, layout, count, vessel, cranes, start, wish, furthest)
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
def _nearest_gap(
    terminal: TerminalArrays, layout: Layout, count: int, vessel: int, cranes: int, start: int, wish: int, furthest: int
) -> int:
    """The free position nearest `wish`, and at most `furthest` from it, among `count` found vessels; or -1."""
    found, length, highest = layout.found, terminal.length[vessel], terminal.highest[vessel]
    for slot in range(1, count):
        other, place = found[slot], slot
        while place and layout.position[found[place - 1]] > layout.position[other]:
            found[place], place = found[place - 1], place - 1
        found[place] = other
    best, floor = -1, terminal.lowest[vessel]
    for slot in range(count + 1):
        ceiling = min(highest, layout.position[found[slot]] - length) if slot < count else highest
        position = min(max(wish, floor), ceiling)
        if len(terminal.closures) and position >= floor:
            position = nearest_open(
                terminal, vessel, start, start + terminal.hours[vessel, cranes], floor, ceiling, wish
            )
        fits = position >= floor and abs(position - wish) <= furthest
        if fits and (not terminal.named_cranes or _has_cranes(terminal, layout, slot, count, vessel, cranes, start)):
            best, furthest = position, abs(position - wish) - 1
        if slot < count:
            floor = max(floor, layout.position[found[slot]] + terminal.length[found[slot]])
    return best


@helper
def _has_cranes(
    terminal: TerminalArrays, layout: Layout, gap: int, count: int, vessel: int, cranes: int, start: int
) -> bool:
    """Whether the sequences below and above a gap between the found vessels leave so many cranes."""
    below = above = 0
    for slot in range(gap):
        below = max(below, cranes_through(terminal, layout, layout.found[slot], BELOW))
    for slot in range(gap, count):
        above = max(above, cranes_through(terminal, layout, layout.found[slot], ABOVE))
    if terminal.has_crane_limits:
        below = cranes_passed_over(
            terminal, vessel, start, start + terminal.hours[vessel, cranes], cranes, below, BELOW
        )
    return below + cranes + above <= terminal.cranes
