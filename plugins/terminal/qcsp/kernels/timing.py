"""The exact interference rule, compiled. Every crane decoder times its tasks through these helpers.

A task starts when its crane has come, and every other crane has finished what is in the way and moved clear.
Take cranes at bays 1 and 4 that keep 2 bays apart (`spacing`) and move one bay in a unit of time:

    task  bay  time  crane  crane is there at  runs
    A     2    5     0      1                  1 to 6
    B     3    4     1      1                  7 to 11

With crane 1 at bay 3, crane 0 can be no further than bay 1. So B pushes it back 1 bay from A, and starts at
6 + 1 = 7. In bay 4, B would push by 0 bays, and start at once.
"""

from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Schedule, ShipArrays
from evoquay.representations import helper


@helper
def clear(ship: ShipArrays, schedule: Schedule) -> int:
    """Start an empty schedule. Returns how many tasks are ready."""
    for crane in range(len(ship.home)):
        schedule.last[crane] = -1
        schedule.position[crane] = ship.home[crane]
        schedule.free[crane] = schedule.clock[crane] = ship.ready[crane]
        schedule.turn[crane] = crane
    ready_count = 0
    for task in range(len(ship.bay)):
        schedule.crane[task] = -1
        schedule.released[task] = 0.0
        schedule.waiting_for[task] = ship.predecessor_count[task]
        schedule.ready_tasks[ready_count] = task
        ready_count += ship.predecessor_count[task] == 0
    return ready_count


@helper
def earliest_start(ship: ShipArrays, schedule: Schedule, task: int, crane: int, pace: float) -> float:
    """Return when the crane can start the task, after everything scheduled so far that is in its way."""
    bay = ship.bay[task]
    start: float = max(schedule.released[task], schedule.free[crane] + pace * abs(schedule.position[crane] - bay))
    for other in range(len(ship.home)):
        side = 1 if other > crane else -1
        earlier = schedule.last[other] if other != crane else -1
        # Of another crane's tasks only the latest in the way matters, and none before one that is clear.
        while earlier >= 0:
            push = side * (bay - ship.bay[earlier] + ship.spacing * (other - crane))
            cleared_at = schedule.end[earlier] + push * pace
            if cleared_at <= start:
                break
            if push > 0:
                start = cleared_at
                break
            earlier = schedule.previous[earlier]
    return start


@helper
def append(
    ship: ShipArrays,
    schedule: Schedule,
    step: int,
    task: int,
    crane: int,
    handling: float,
    pace: float,
    ready_count: int,
) -> int:
    """Schedule the task as number `step`, and add the tasks that it frees to the `ready_count` ready ones."""
    start = earliest_start(ship, schedule, task, crane, pace)
    end = start + handling
    schedule.order[step], schedule.crane[task] = task, crane
    schedule.start[task], schedule.end[task] = start, end
    schedule.previous[task], schedule.last[crane] = schedule.last[crane], task
    schedule.position[crane], schedule.free[crane] = ship.bay[task], end
    for link in range(ship.disjunct_starts[task], ship.disjunct_starts[task + 1]):
        disjunct = ship.disjuncts[link]
        schedule.released[disjunct] = max(schedule.released[disjunct], end)
    for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
        successor = ship.successors[link]
        schedule.released[successor] = max(schedule.released[successor], end)
        schedule.waiting_for[successor] -= 1
        if schedule.waiting_for[successor] == 0:
            schedule.ready_tasks[ready_count] = successor
            ready_count += 1
    return ready_count


@helper
def makespan(schedule: Schedule) -> float:
    """Return the end of the last task."""
    latest = 0.0
    for task in schedule.last:
        if task >= 0:
            latest = max(latest, schedule.end[task])
    return latest


@helper
def write_outcome(ship: ShipArrays, schedule: Schedule, outcomes: Outcomes, genome: int, scenario: int) -> None:
    """Note a finished schedule's objectives, and the schedule itself if there is room for it."""
    travel = 0
    for task in range(len(ship.bay)):
        previous = schedule.previous[task]
        travel += abs(ship.bay[task] - (ship.bay[previous] if previous >= 0 else ship.home[schedule.crane[task]]))
    outcomes.makespan[genome, scenario], outcomes.travel[genome, scenario] = makespan(schedule), travel
    if len(outcomes.order):
        for task in range(len(ship.bay)):
            outcomes.order[genome, task] = schedule.order[task]
            outcomes.crane[genome, task] = schedule.crane[task]
            outcomes.start[genome, task] = schedule.start[task]
