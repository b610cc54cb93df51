"""A vessel's cost, compiled, for every berth decoder and search. The checker has its own, on purpose."""

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.representations import helper, kernel


@helper
def _time_costs(terminal: TerminalArrays, vessel: int, start: int, end: int) -> tuple[int, int, int]:
    """Return a vessel's costs of waiting, of delay and of mooring after the horizon."""
    own = terminal.vessels[vessel]
    return (
        own.wait_cost * (start - own.arrival),
        own.delay_cost * max(0, end - own.due - 1),
        terminal.horizon_cost * max(0, start - terminal.horizon),
    )


@helper
def time_cost(terminal: TerminalArrays, vessel: int, start: int, end: int) -> int:
    """Return the sum of the costs that depend on a vessel's times alone."""
    wait, delay, horizon = _time_costs(terminal, vessel, start, end)
    return int(wait + delay + horizon)


@helper
def _position_cost(terminal: TerminalArrays, vessel: int, position: int) -> int:
    """Return the cost of a vessel's distance from its desired position."""
    own = terminal.vessels[vessel]
    return own.position_cost * abs(position - own.desired)


@helper
def cost_of_change(terminal: TerminalArrays, vessel: int, start: int, position: int, cranes: int) -> int:
    """Return the cost of moving a vessel from its place in the plan in force: 0 if it keeps that, or has none."""
    if not terminal.change_cost:
        return 0
    old = terminal.in_force
    is_kept = start == old[START, vessel] and position == old[POSITION, vessel] and cranes == old[CRANES, vessel]
    return 0 if is_kept or not old[CRANES, vessel] else terminal.change_cost


@helper
def cost_at(terminal: TerminalArrays, vessel: int, start: int, position: int, cranes: int) -> int:
    """Return a vessel's whole cost at this start and position, with this many cranes."""
    cost = _position_cost(terminal, vessel, position) + cost_of_change(terminal, vessel, start, position, cranes)
    return int(cost + time_cost(terminal, vessel, start, start + terminal.hours[vessel, cranes]))


@helper
def vessel_cost(terminal: TerminalArrays, layout: Layout, vessel: int) -> int:
    """Return the whole cost of a placed vessel."""
    stay = layout.stays[vessel]
    return cost_at(terminal, vessel, stay.start, stay.position, stay.cranes)


@helper
def total_cost(terminal: TerminalArrays, layout: Layout) -> int:
    """Return the cost of a full layout."""
    total = 0
    for vessel in range(len(terminal.vessels)):
        total += vessel_cost(terminal, layout, vessel)
    return total


@kernel
def add_plan_costs(terminal: TerminalArrays, placements: Ints, costs: Floats) -> None:
    """Add each placement's costs to its row of `costs`: the total, and then wait, delay, position and horizon."""
    for row in range(len(placements)):
        for vessel in range(len(terminal.vessels)):
            start, position = placements[row, START, vessel], placements[row, POSITION, vessel]
            cranes = placements[row, CRANES, vessel]
            wait, delay, horizon = _time_costs(terminal, vessel, start, start + terminal.hours[vessel, cranes])
            total = cost_at(terminal, vessel, start, position, cranes)
            for column, cost in enumerate((total, wait, delay, _position_cost(terminal, vessel, position), horizon)):
                costs[row, column] += cost


def vessel_costs(terminal: TerminalArrays, placement: Ints) -> Ints:
    """Return the whole cost of each vessel in a placement."""
    costs = np.empty(placement.shape[1], np.int64)
    _write_vessel_costs(terminal, np.ascontiguousarray(placement, np.int64), costs)
    return costs


@kernel
def _write_vessel_costs(terminal: TerminalArrays, placement: Ints, costs: Ints) -> None:
    for vessel in range(len(costs)):
        start, position, cranes = placement[START, vessel], placement[POSITION, vessel], placement[CRANES, vessel]
        costs[vessel] = cost_at(terminal, vessel, start, position, cranes)
