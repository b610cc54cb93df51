"""The priority-based construction of Nguyen and others (2013, figure 2), compiled.

The crane that is free first takes the best task that it can reach; whatever ranks the tasks is the
caller's. A direction is 1 (cranes only move right), -1 (only left) or 0 (both ways).
"""

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios, Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.timing import append, clear, write_outcome
from evoquay.representations import helper, kernel

DIRECTIONS = {"right": 1, "left": -1, "both": 0}
DIRECTION_NAMES = {sign: name for name, sign in DIRECTIONS.items()}
_FAR = 2**40
_MOST_SLOTS = 2**16  # more than a ship has tasks


@kernel
def dispatch_by_priority(
    ship: ShipArrays, orders: Ints, scenarios: Scenarios, schedule: Schedule, outcomes: Outcomes
) -> None:
    """Build a schedule for each order of the tasks, highest priority first, dispatching in `outcomes.direction`.

    Numbers in it that are no task are passed over.
    """
    for genome in range(len(orders)):
        for position, task in enumerate(orders[genome]):
            if task < len(ship.bay):
                schedule.rank[task] = position
        for scenario in range(len(scenarios.handling)):
            _dispatch(
                ship, schedule, outcomes.direction[genome], scenarios.handling[scenario], scenarios.pace[scenario]
            )
            write_outcome(ship, schedule, outcomes, genome, scenario)


@helper
def _dispatch(ship: ShipArrays, schedule: Schedule, direction: int, handling: Floats, pace: Floats) -> None:
    ready_count = clear(ship, schedule)
    step, heading = 0, direction
    while step < len(ship.bay):
        crane = next_crane(schedule)
        now = schedule.clock[crane]
        low, high = reach(ship, schedule, crane, heading, ready_count)
        best = _FAR
        for slot in range(ready_count):
            task = schedule.ready_tasks[slot]
            is_open = (low <= ship.bay[task]) & (ship.bay[task] <= high) & (schedule.released[task] <= now)
            best = min(best, _priority_key(schedule.rank[task], slot) if is_open else _FAR)
        if best == _FAR:
            heading = heading if wait(schedule, crane, step) else 0
            continue
        ready_count = take(ship, schedule, step, _slot_of(best), crane, handling, pace, ready_count)
        step, heading = step + 1, direction


@helper
def _priority_key(rank: int, slot: int) -> int:
    """Return a number that sorts by rank and remembers the slot, so that finding the best task needs no branch."""
    return rank * _MOST_SLOTS + slot


@helper
def _slot_of(priority_key: int) -> int:
    return priority_key % _MOST_SLOTS


@helper
def next_crane(schedule: Schedule) -> int:
    """Return the crane that looks for work first."""
    first = 0
    for crane in range(1, len(schedule.clock)):
        is_tied = schedule.clock[crane] == schedule.clock[first]
        is_sooner = (schedule.clock[crane] < schedule.clock[first]) | (
            is_tied & (schedule.turn[crane] < schedule.turn[first])
        )
        first = crane if is_sooner else first
    return first


@helper
def reach(ship: ShipArrays, schedule: Schedule, crane: int, direction: int, ready_count: int) -> tuple[int, int]:
    """Return the range of bays open to a crane: busy cranes bar the way, and idle ones give way."""
    low, high = -_FAR, _FAR
    for other in range(len(ship.home)):
        is_busy = (schedule.free[other] > schedule.clock[crane]) & (schedule.last[other] >= 0)
        limit = schedule.position[other] + ship.spacing * (crane - other)
        low = max(low, limit if is_busy & (other < crane) else -_FAR)
        high = min(high, limit if is_busy & (other > crane) else _FAR)
    if direction == 0:
        return low, high
    first, last = -_FAR, _FAR  # along the direction
    if schedule.last[crane] >= 0:
        first = direction * schedule.position[crane]
    if crane == (0 if direction > 0 else len(ship.home) - 1):
        # No crane follows this one, so it may pass no task.
        for slot in range(ready_count):
            last = min(last, direction * ship.bay[schedule.ready_tasks[slot]])
    return (max(low, first), min(high, last)) if direction > 0 else (max(low, -last), min(high, -first))


@helper
def take(
    ship: ShipArrays,
    schedule: Schedule,
    step: int,
    slot: int,
    crane: int,
    handling: Floats,
    pace: Floats,
    ready_count: int,
) -> int:
    """Give the crane the ready task in `slot`, and return the new number of ready tasks."""
    task = schedule.ready_tasks[slot]
    schedule.ready_tasks[slot] = schedule.ready_tasks[ready_count - 1]
    ready_count = append(ship, schedule, step, task, crane, handling[task], pace[task], ready_count - 1)
    now = schedule.clock[crane]
    for other in range(len(ship.home)):
        if schedule.clock[other] == np.inf:  # it had given up, and may find work now
            schedule.clock[other] = max(now, schedule.free[other])
    schedule.clock[crane] = max(now, schedule.free[crane])
    schedule.turn[crane] = len(ship.home) + 2 * step  # after every turn given so far
    return ready_count


@helper
def wait(schedule: Schedule, crane: int, step: int) -> bool:
    """Make a crane without work wait until another is done. Returns False if no crane can go on in this direction."""
    now, soonest = schedule.clock[crane], np.inf
    anyone_looks = False
    for other in range(len(schedule.clock)):
        soonest = min(soonest, schedule.free[other] if schedule.free[other] > now else np.inf)
        anyone_looks |= (other != crane) & (schedule.clock[other] < np.inf)
    schedule.clock[crane] = soonest
    schedule.turn[crane] = len(schedule.clock) + 2 * step - 1  # just before the crane that takes the next task
    if anyone_looks or soonest < np.inf:
        return True
    for other in range(len(schedule.clock)):
        schedule.clock[other] = now
    return False
