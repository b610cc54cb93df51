"""The local search of Expósito-Izquierdo and others (2013, section 4.5)."""

from typing import Any

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Improver, Ints, Population
from evoquay.plugins.qcsp.arrays import Schedule, ShipArrays
from evoquay.plugins.qcsp.assignment import AssignmentEvaluator
from evoquay.plugins.qcsp.evaluator import unless_makespan_with
from evoquay.plugins.qcsp.listing import schedule_list
from evoquay.plugins.qcsp.sweeping import Sweeps, is_passed, relaxed_makespan, sweep_list
from evoquay.representations import helper, kernel

_TASKS_PER_CALL = 200_000
_MOVES_SEEN_PER_CALL = 1_000_000
_GENOME, _MOVE, _FRUITLESS = range(3)


class Reassign(Improver):
    """Gives a task to a neighbouring crane, or has two neighbours trade tasks, until neither helps."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_makespan_with(evaluator, AssignmentEvaluator, "qcsp-assignment")

    def improve(self, population: Population, context: Context) -> Population:
        evaluator = context.evaluator
        assert isinstance(evaluator, AssignmentEvaluator)
        found = Population(evaluator.canonical(population.genomes), population.costs.copy(), population.violation)
        directions, order = evaluator.directions(found.genomes), np.empty(evaluator.instance.tasks, np.int64)
        cursor = np.zeros(3, np.int64)
        while (first := cursor[_GENOME]) < len(found):
            spent = _descend(
                evaluator.arrays, evaluator.sweeps, evaluator.schedule, evaluator.nominal.pace[0], order,
                found.genomes, directions, found.costs, evaluator.is_relaxed, cursor,
                context.allow(1 + _TASKS_PER_CALL // len(order)),
            )
            context.record(found[first : cursor[_GENOME] + 1], spent)
        return found


@kernel
def _descend(
    ship: ShipArrays, sweeps: Sweeps, schedule: Schedule, pace: Floats, order: Ints, assignments: Ints,
    directions: Ints, costs: Floats, relaxed: bool, cursor: Ints, allowed: int,
) -> int:
    """First improvement, round and round a task's moves: to the left, to the right, and with each other task."""
    tasks, spent = len(order), 0
    for _ in range(_MOVES_SEEN_PER_CALL):
        if cursor[_FRUITLESS] == tasks * (tasks + 2):
            cursor[_GENOME], cursor[_FRUITLESS] = cursor[_GENOME] + 1, 0
        if cursor[_GENOME] == len(assignments) or spent == allowed:
            break
        genome = cursor[_GENOME]
        cranes, direction = assignments[genome], directions[genome]
        task, partner = divmod(cursor[_MOVE], tasks + 2)
        cursor[_MOVE], cursor[_FRUITLESS] = (cursor[_MOVE] + 1) % (tasks * (tasks + 2)), cursor[_FRUITLESS] + 1
        origin = cranes[task]
        target = origin - 1 if partner == tasks else origin + 1
        if not 0 <= target < len(ship.home) or (partner < tasks and cranes[partner] != target):
            continue
        partner = partner if partner < tasks else task
        cranes[partner], cranes[task] = origin, target
        length = np.inf
        if _is_unidirectional(ship, cranes, direction):
            spent += 1
            if relaxed:
                length = relaxed_makespan(ship, sweeps, cranes, direction)
            else:
                sweep_list(ship, sweeps, cranes, direction, order)
                length = schedule_list(ship, order, cranes, ship.time, pace, schedule, costs[genome, 0])
        if length < costs[genome, 0]:
            costs[genome, 0], cursor[_FRUITLESS] = length, 0
        else:
            cranes[partner], cranes[task] = target, origin
    return spent


@helper
def _is_unidirectional(ship: ShipArrays, cranes: Ints, direction: int) -> bool:
    for task in range(len(ship.bay)):
        for link in range(ship.follower_starts[task], ship.follower_starts[task + 1]):
            if is_passed(ship, cranes, direction, task, ship.followers[link]):
                return False
    return True
