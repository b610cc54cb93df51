"""Dispatching by a formula over the terminals of Nguyen and others (2013, table 1), compiled."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios, Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.dispatching import next_crane, reach, take, wait
from evoquay.plugins.terminal.qcsp.kernels.timing import clear, makespan, write_outcome
from evoquay.plugins.terminal.qcsp.precedence import Precedence
from evoquay.representations import Programs, helper, kernel, run_program

TERMINALS = ("P", "T", "S", "Q", "B", "D", "C", "HWL", "LWL", "LQC", "DNQ", "CNQ")
_P, _T, _S, _Q, _B, _D, _C, _HWL, _LWL, _LQC, _DNQ, _CNQ = range(len(TERMINALS))


class RuleInputs(NamedTuple):
    """The inputs of a priority rule, with working space to compute it for all the open tasks at once."""

    held_work: Floats  # by task: the work that waits for it
    work_left: Floats  # by bay
    open_slots: Ints
    terminals: Floats

    @staticmethod
    def of(ship: Ship) -> "RuleInputs":
        times = np.array(ship.times, np.float64)
        precedence = Precedence(ship)
        held_work = np.array([times[precedence.all_after(task)].sum() for task in range(ship.tasks)])
        terminals = np.zeros((len(TERMINALS), ship.tasks))
        terminals[_T], terminals[_S] = ship.travel, ship.margin
        terminals[_Q], terminals[_B] = ship.cranes, max(ship.bays)
        return RuleInputs(held_work, np.zeros(max(ship.bays) + 1), np.zeros(ship.tasks, np.int64), terminals)


@kernel
def dispatch_by_rule(
    ship: ShipArrays,
    rules: Programs,
    directions: Ints,
    scenarios: Scenarios,
    schedule: Schedule,
    inputs: RuleInputs,
    stack: Floats,
    outcomes: Outcomes,
) -> None:
    """Build a schedule with each rule in each of its row of `directions`, and keep the shortest."""
    for rule in range(len(directions)):
        for scenario in range(len(scenarios.handling)):
            shortest = np.inf
            for direction in directions[rule]:
                handling, pace = scenarios.handling[scenario], scenarios.pace[scenario]
                _dispatch(ship, rules, rule, direction, handling, pace, schedule, inputs, stack)
                if makespan(schedule) < shortest:
                    shortest, outcomes.direction[rule] = makespan(schedule), direction
                    write_outcome(ship, schedule, outcomes, rule, scenario)


@helper
def _dispatch(
    ship: ShipArrays,
    rules: Programs,
    rule: int,
    direction: int,
    handling: Floats,
    pace: Floats,
    schedule: Schedule,
    inputs: RuleInputs,
    stack: Floats,
) -> None:
    ready_count = clear(ship, schedule)
    for task in range(len(ship.bay)):
        inputs.work_left[ship.bay[task]] += ship.time[task]  # back at 0 when all are done
    step, heading = 0, direction
    while step < len(ship.bay):
        crane = next_crane(schedule)
        low, high = reach(ship, schedule, crane, heading, ready_count)
        open_count = 0
        for slot in range(ready_count):
            task = schedule.ready_tasks[slot]
            inputs.open_slots[open_count] = slot
            open_count += (low <= ship.bay[task] <= high) and schedule.released[task] <= schedule.clock[crane]
        if open_count == 0:
            heading = heading if wait(schedule, crane, step) else 0
            continue
        best = 0
        if open_count > 1:
            for candidate in range(open_count):
                _fill_terminals(ship, schedule, inputs, candidate, crane)
            run_program(rules, rule, inputs.terminals, open_count, stack)
            best = _highest_priority(schedule, inputs, stack[0], open_count)
        task = schedule.ready_tasks[inputs.open_slots[best]]
        inputs.work_left[ship.bay[task]] -= ship.time[task]
        ready_count = take(ship, schedule, step, inputs.open_slots[best], crane, handling, pace, ready_count)
        step, heading = step + 1, direction


@helper
def _fill_terminals(ship: ShipArrays, schedule: Schedule, inputs: RuleInputs, candidate: int, crane: int) -> None:
    task = schedule.ready_tasks[inputs.open_slots[candidate]]
    bay, now = ship.bay[task], schedule.clock[crane]
    local_work = 0.0
    for near in range(max(0, bay - ship.spacing), min(len(inputs.work_left), bay + ship.spacing + 1)):
        local_work += inputs.work_left[near]
    local_cranes, nearest, nearest_distance = 0, crane, 0
    for other in range(len(ship.home)):
        distance = abs(schedule.position[other] - bay)
        local_cranes += distance <= ship.spacing
        if other != crane and (nearest == crane or distance < nearest_distance):
            nearest, nearest_distance = other, distance
    # A rule cannot know how long a task will really take, so a busy crane is expected on time.
    done, current = schedule.free[nearest], schedule.last[nearest]
    if current >= 0 and done > now:
        done = schedule.start[current] + ship.time[current]
    values = inputs.terminals
    values[_P, candidate] = ship.time[task]
    values[_D, candidate] = abs(schedule.position[crane] - bay)
    values[_C, candidate] = now
    values[_HWL, candidate] = inputs.held_work[task]
    values[_LWL, candidate] = local_work
    values[_LQC, candidate] = local_cranes
    values[_DNQ, candidate] = nearest_distance
    values[_CNQ, candidate] = max(now, done)


@helper
def _highest_priority(schedule: Schedule, inputs: RuleInputs, priorities: Floats, count: int) -> int:
    """Find the open task of highest priority. Ties go to the lowest task number, and NaN comes last."""
    best = 0
    for candidate in range(1, count):
        is_earlier = schedule.ready_tasks[inputs.open_slots[candidate]] < schedule.ready_tasks[inputs.open_slots[best]]
        is_tied = priorities[candidate] == priorities[best]
        if priorities[candidate] > priorities[best] or np.isnan(priorities[best]) or (is_tied and is_earlier):
            best = candidate
    return best
