"""The local search of Expósito-Izquierdo and others (2013, section 4.5)."""

from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Ints, LocalSearch, Population
from evoquay.operators import Slice, run_in_slices
from evoquay.plugins.terminal.qcsp.evaluators.assignment import AssignmentEvaluator
from evoquay.plugins.terminal.qcsp.evaluators.base import unless_makespan_with
from evoquay.plugins.terminal.qcsp.kernels.arrays import Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.listing import schedule_list
from evoquay.plugins.terminal.qcsp.kernels.sweeping import Sweeps, is_passed, relaxed_makespan, sweep_list
from evoquay.representations import helper, kernel

_TASKS_PER_CALL = 400_000
_MOVE, _MOVES_IN_VAIN = range(2)  # the entries of `_Descent.cursor`
_MAKESPAN, _SQUARES = range(2)  # the entries of `_Descent.best`


class Reassign(LocalSearch):
    """Gives a task to a neighbouring crane, or has two neighbours trade tasks, until neither helps.

    Of two schedules with one makespan, the one whose other cranes end sooner is the better.
    """

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_makespan_with(evaluator, AssignmentEvaluator, "qcsp-assignment")

    def improve(self, population: Population, context: Context) -> Population:
        evaluator = context.evaluator
        assert isinstance(evaluator, AssignmentEvaluator)
        found = Population(evaluator.canonical(population.genomes), population.costs.copy(), population.violation)
        for row in range(len(found)):
            self._descend(found[row : row + 1], evaluator, context)
        return found

    def _descend(self, member: Population, evaluator: AssignmentEvaluator, context: Context) -> None:
        tasks, [direction] = evaluator.instance.tasks, evaluator.directions(member.genomes).tolist()
        best, cursor = np.array([member.costs[0, 0], np.inf]), np.zeros(2, np.int64)
        order, pace = np.empty(tasks, np.int64), evaluator.nominal.pace[0]
        descent = _Descent(member.genomes[0], direction, evaluator.is_relaxed, order, pace, best, cursor)

        def work(allowed: int) -> Slice:
            spent = _descend(evaluator.arrays, evaluator.sweeps, evaluator.schedule, descent, allowed)
            member.costs[0, 0] = best[_MAKESPAN]
            return Slice(spent, member)

        run_in_slices(
            context, 1 + _TASKS_PER_CALL // tasks, work, until=lambda: cursor[_MOVES_IN_VAIN] >= tasks * (tasks + 2)
        )


class _Descent(NamedTuple):
    """The state of one genome's descent, which a kernel can pause and resume."""

    cranes: Ints
    direction: int
    relaxed: bool
    order: Ints
    pace: Floats
    best: Floats  # the makespan, and the sum of the squares of the cranes' ends
    cursor: Ints


@kernel
def _descend(ship: ShipArrays, sweeps: Sweeps, schedule: Schedule, descent: _Descent, allowed: int) -> int:
    """Descend by first improvement, cycling through each task's moves: with each other task, left, and right."""
    tasks, cranes, cursor, spent = len(ship.bay), descent.cranes, descent.cursor, 0
    to_the_left, moves_per_task = tasks, tasks + 2  # two partners beyond the tasks stand for left and right
    task, partner = divmod(cursor[_MOVE], moves_per_task)
    while spent < allowed and cursor[_MOVES_IN_VAIN] < tasks * moves_per_task:
        cursor[_MOVES_IN_VAIN] += 1
        origin = cranes[task]
        target = origin - 1 if partner == to_the_left else origin + 1
        if cranes[partner] == target if partner < tasks else 0 <= target < len(ship.home):
            other = partner if partner < tasks else task
            cranes[other], cranes[task] = origin, target
            spent += 1
            if _is_better(ship, sweeps, schedule, descent):
                cursor[_MOVES_IN_VAIN] = 0
            else:
                cranes[other], cranes[task] = target, origin
        task, partner = (task, partner + 1) if partner + 1 < moves_per_task else ((task + 1) % tasks, 0)
    cursor[_MOVE] = task * moves_per_task + partner
    return spent


@helper
def _is_better(ship: ShipArrays, sweeps: Sweeps, schedule: Schedule, descent: _Descent) -> bool:
    """Score the assignment, and note its score if that is a new best."""
    longest = descent.best[_MAKESPAN]
    length, ends = relaxed_makespan(ship, sweeps, descent.cranes, descent.direction), sweeps.work
    if length > longest or not _is_unidirectional(ship, descent.cranes, descent.direction):
        return False
    if not descent.relaxed:
        sweep_list(ship, sweeps, descent.cranes, descent.direction, descent.order)
        length = schedule_list(ship, descent.order, descent.cranes, ship.time, descent.pace, schedule, longest + 1)
        ends = schedule.free
    squares = 0.0
    for end in ends:
        squares += end * end
    if length > longest or (length == longest and squares >= descent.best[_SQUARES]):
        return False
    descent.best[_MAKESPAN], descent.best[_SQUARES] = length, squares
    return True


@helper
def _is_unidirectional(ship: ShipArrays, cranes: Ints, direction: int) -> bool:
    for task in range(len(ship.bay)):
        for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
            if is_passed(ship, cranes, direction, task, ship.successors[link]):
                return False
    return True
