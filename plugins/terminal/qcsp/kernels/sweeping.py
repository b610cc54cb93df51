"""Building unidirectional schedules from an assignment of tasks to cranes, compiled."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.representations import helper, kernel

_FAR = 2**40
_RIGHTWARD, _LEFTWARD = range(2)  # the rows of `Sweeps.orders`


class Sweeps(NamedTuple):
    """The tasks in the order of a sweep to the right and of one to the left, with working space to share them out."""

    orders: Ints
    queue_head: Ints  # by crane: its next task, or -1
    queue_next: Ints  # by task
    work: Floats  # by crane
    position: Ints  # by crane

    @staticmethod
    def of(ship: Ship) -> "Sweeps":
        orders = np.array([ship.sweep_order(1), ship.sweep_order(-1)])
        heads, positions = np.zeros((2, ship.cranes), np.int64)
        return Sweeps(orders, heads, np.zeros(ship.tasks, np.int64), np.zeros(ship.cranes), positions)


@kernel
def repair_all(ship: ShipArrays, sweeps: Sweeps, assignments: Ints, directions: Ints) -> None:
    """Within a bay, hand a task back to its predecessor's crane if its own has passed by then."""
    for genome in range(len(assignments)):
        cranes, direction = assignments[genome], directions[genome]
        for task in sweeps.orders[_row_of(direction)]:
            for successor in ship.successors[ship.successor_starts[task] : ship.successor_starts[task + 1]]:
                if is_passed(ship, cranes, direction, task, successor):
                    cranes[successor] = cranes[task]


@kernel
def list_all(ship: ShipArrays, sweeps: Sweeps, assignments: Ints, directions: Ints, orders: Ints) -> None:
    """Write, for each assignment, the list that gives its unidirectional schedule."""
    for genome in range(len(assignments)):
        sweep_list(ship, sweeps, assignments[genome], directions[genome], orders[genome])


@kernel
def relax_all(ship: ShipArrays, sweeps: Sweeps, assignments: Ints, directions: Ints, makespans: Floats) -> None:
    """Compute, for each assignment, the makespan if cranes never waited."""
    for genome in range(len(assignments)):
        makespans[genome] = relaxed_makespan(ship, sweeps, assignments[genome], directions[genome])


@helper
def _row_of(direction: int) -> int:
    return _LEFTWARD if direction < 0 else _RIGHTWARD


@helper
def is_passed(ship: ShipArrays, cranes: Ints, direction: int, task: int, successor: int) -> bool:
    """Whether the successor is in the task's bay, on a crane that runs ahead of the task's."""
    return bool(ship.bay[successor] == ship.bay[task] and direction * (cranes[successor] - cranes[task]) > 0)


@helper
def sweep_list(ship: ShipArrays, sweeps: Sweeps, cranes: Ints, direction: int, order: Ints) -> None:
    """Merge the cranes' sweeps so that, of two tasks in each other's way, the leading crane's comes first."""
    for crane in range(len(ship.home)):
        sweeps.queue_head[crane] = -1
    for task in sweeps.orders[_row_of(direction)][::-1]:
        sweeps.queue_next[task], sweeps.queue_head[cranes[task]] = sweeps.queue_head[cranes[task]], task
    for step in range(len(order)):
        hindmost, least = 0, _FAR
        for crane in range(len(ship.home)):
            task = sweeps.queue_head[crane]
            # With the cranes' width taken out, the crane that is furthest back is in nobody's shadow.
            advance = direction * (ship.bay[task] - ship.spacing * crane) if task >= 0 else _FAR + 1
            if advance < least or (advance == least and direction > 0):
                hindmost, least = crane, advance
        order[step] = sweeps.queue_head[hindmost]
        sweeps.queue_head[hindmost] = sweeps.queue_next[order[step]]


@helper
def relaxed_makespan(ship: ShipArrays, sweeps: Sweeps, cranes: Ints, direction: int) -> float:
    """Return the longest working time of any crane. The working times stay in `sweeps.work`."""
    for crane in range(len(ship.home)):
        sweeps.work[crane], sweeps.position[crane] = ship.ready[crane], ship.home[crane]
    longest = 0.0
    for task in sweeps.orders[_row_of(direction)]:
        crane = cranes[task]
        sweeps.work[crane] += ship.time[task] + ship.travel * abs(ship.bay[task] - sweeps.position[crane])
        sweeps.position[crane] = ship.bay[task]
        longest = max(longest, sweeps.work[crane])
    return longest
