"""The variable neighbourhood descent of Rouky and others (2019, algorithm 2)."""

from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Ints, LocalSearch, Population
from evoquay.operators import Slice, run_in_slices
from evoquay.plugins.terminal.qcsp.evaluators.base import unless_makespan_with
from evoquay.plugins.terminal.qcsp.evaluators.sequence import SequenceEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.listing import sort_by_start
from evoquay.plugins.terminal.qcsp.kernels.routes import (
    Routes,
    load_routes,
    nearest_place,
    place_of,
    put,
    take_out,
    time_routes,
    working_time,
)
from evoquay.plugins.terminal.qcsp.kernels.timing import makespan
from evoquay.representations import helper, kernel

_SWAP_WITHIN, _SWAP_BETWEEN, _RELOCATE = range(3)
_STAGE, _MOVE, _MOVES_IN_VAIN, _STAGES_IN_VAIN = range(4)  # the entries of `_Descent.cursor`
_MAKESPAN, _SQUARES = range(2)  # the entries of `_Descent.best`
_TASKS_PER_CALL = 200_000


class NeighbourhoodDescent(LocalSearch):
    """A descent by swaps on one crane, swaps between two, and relocations: each while it helps, in random order.

    Of two schedules with one makespan, the one whose other cranes end sooner is the better.
    """

    across: bool = False
    """Whether a task may also relocate to another crane. Any task that changes crane then goes
    where it adds the least travel."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_makespan_with(evaluator, SequenceEvaluator, "qcsp-sequence")

    def improve(self, population: Population, context: Context) -> Population:
        found = population.copy()
        for row in range(len(found)):
            self._descend(found[row : row + 1], context)
        return found

    def _descend(self, member: Population, context: Context) -> None:
        evaluator = context.evaluator
        assert isinstance(evaluator, SequenceEvaluator)
        order, cranes, routes = member.genomes["order"][0], member.genomes["crane"][0], Routes.blank(evaluator.instance)
        cursor = np.zeros(4, np.int64)
        cursor[_MOVE] = context.rng.integers(len(order) ** 2)
        descent = _Descent(
            order=order,
            cranes=cranes,
            best=np.array([member.costs[0, 0], np.inf]),
            neighbourhoods=context.rng.permutation(3),
            cursor=cursor,
        )

        def work(allowed: int) -> Slice:
            spent = _descend(evaluator.arrays, evaluator.schedule, routes, descent, self.across, allowed)
            member.costs[0, 0] = descent.best[_MAKESPAN]
            return Slice(spent, member)

        size = 1 + _TASKS_PER_CALL // len(order)
        run_in_slices(context, size, work, until=lambda: cursor[_STAGES_IN_VAIN] >= len(descent.neighbourhoods))


class _Descent(NamedTuple):
    """The state of one genome's descent, which a kernel can pause and resume."""

    order: Ints
    cranes: Ints
    best: Floats  # the makespan, and the sum of the squares of the cranes' ends
    neighbourhoods: Ints
    cursor: Ints


@kernel
def _descend(
    ship: ShipArrays, schedule: Schedule, routes: Routes, descent: _Descent, across: bool, allowed: int
) -> int:
    """Descend by first improvement, cycling through all pairs of a task and a partner. Returns the evaluations."""
    tasks, cursor, spent = len(ship.bay), descent.cursor, 0
    load_routes(routes, descent.order, descent.cranes)
    while spent < allowed and cursor[_STAGES_IN_VAIN] < len(descent.neighbourhoods):
        task, partner = divmod(cursor[_MOVE], tasks)
        cursor[_MOVE], cursor[_MOVES_IN_VAIN] = (cursor[_MOVE] + 1) % tasks**2, cursor[_MOVES_IN_VAIN] + 1
        neighbourhood = descent.neighbourhoods[cursor[_STAGE]]
        if _is_in_neighbourhood(routes, neighbourhood, task, partner, across):
            spent += 1
            if _try_move(ship, schedule, routes, descent, neighbourhood == _RELOCATE, task, partner, across):
                cursor[_MOVES_IN_VAIN] = cursor[_STAGES_IN_VAIN] = 0
        if cursor[_MOVES_IN_VAIN] == tasks**2:
            cursor[_STAGE] = (cursor[_STAGE] + 1) % len(descent.neighbourhoods)
            cursor[_MOVES_IN_VAIN], cursor[_STAGES_IN_VAIN] = 0, cursor[_STAGES_IN_VAIN] + 1
    return spent


@helper
def _is_in_neighbourhood(routes: Routes, neighbourhood: int, task: int, partner: int, across: bool) -> bool:
    share_a_crane = routes.crane[task] == routes.crane[partner]
    if neighbourhood != _RELOCATE:
        return bool(task < partner and share_a_crane == (neighbourhood == _SWAP_WITHIN))
    # Another crane's first task stands for that crane.
    return bool(task != partner if share_a_crane else across and routes.tasks[routes.crane[partner], 0] == partner)


@helper
def _try_move(
    ship: ShipArrays,
    schedule: Schedule,
    routes: Routes,
    descent: _Descent,
    relocate: bool,
    task: int,
    partner: int,
    across: bool,
) -> bool:
    """Swap the task with its partner, or with `relocate` only move it there. The move is undone unless it gains."""
    origin, target = routes.crane[task], routes.crane[partner]
    task_place, partner_place = place_of(routes, task), place_of(routes, partner)
    finds_own_place = across and origin != target
    take_out(routes, task)
    put(routes, task, target, nearest_place(ship, routes, task, target) if finds_own_place else partner_place)
    if not relocate:
        take_out(routes, partner)
        put(routes, partner, origin, nearest_place(ship, routes, partner, origin) if finds_own_place else task_place)
    longest = descent.best[_MAKESPAN]
    could_gain = max(working_time(ship, routes, origin), working_time(ship, routes, target)) <= longest
    if could_gain and time_routes(ship, routes, schedule, longest):
        squares = 0.0
        for end in schedule.free:
            squares += end * end
        if makespan(schedule) < longest or squares < descent.best[_SQUARES]:
            descent.best[_MAKESPAN], descent.best[_SQUARES] = makespan(schedule), squares
            sort_by_start(schedule, descent.order)
            descent.cranes[task], descent.cranes[partner] = routes.crane[task], routes.crane[partner]
            return True
    load_routes(routes, descent.order, descent.cranes)
    return False
