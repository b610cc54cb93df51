"""Scheduling from a list: each task in turn goes to its given crane, as early as the rules allow."""

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios, Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.timing import append, clear, makespan, write_outcome
from evoquay.representations import helper, kernel


@kernel
def schedule_lists(
    ship: ShipArrays, orders: Ints, cranes: Ints, scenarios: Scenarios, schedule: Schedule, outcomes: Outcomes
) -> None:
    """Schedule each order with its row of cranes, in each scenario."""
    for genome in range(len(orders)):
        for scenario in range(len(scenarios.handling)):
            handling, pace = scenarios.handling[scenario], scenarios.pace[scenario]
            schedule_list(ship, orders[genome], cranes[genome], handling, pace, schedule, np.inf)
            write_outcome(ship, schedule, outcomes, genome, scenario)


@helper
def schedule_list(
    ship: ShipArrays, order: Ints, cranes: Ints, handling: Floats, pace: Floats, schedule: Schedule, cutoff: float
) -> float:
    """Schedule one list, and return its makespan, or infinity once that reaches `cutoff`.

    A task that is listed too early follows its last predecessor.
    """
    clear(ship, schedule)
    for position in range(len(order)):
        schedule.rank[order[position]] = position
    step = 0
    for position in range(len(order)):
        schedule.ready_tasks[0] = order[position]
        ready_count = int(schedule.waiting_for[order[position]] == 0)
        while ready_count:
            ready_count -= 1
            task = schedule.ready_tasks[ready_count]
            if schedule.rank[task] <= position:
                ready_count = append(ship, schedule, step, task, cranes[task], handling[task], pace[task], ready_count)
                step += 1
                if schedule.end[task] >= cutoff:
                    return np.inf
    return makespan(schedule)


@helper
def sort_by_start(schedule: Schedule, order: Ints) -> None:
    """Write the finished schedule's tasks into `order` by start time. This list gives the same schedule."""
    for step in range(len(order)):
        task, place = schedule.order[step], step
        while place and schedule.start[order[place - 1]] > schedule.start[task]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = task
