"""The ants' construction of crane schedules (Rouky and others, 2019, algorithm 1), with exact interference."""

from typing import Any

import numpy as np

from evoquay.core import Colony, Construction, Floats, Genomes, Ints
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.listing import sort_by_start
from evoquay.plugins.terminal.qcsp.kernels.timing import append, clear, earliest_start
from evoquay.representations import Stream, below, choose_step, helper, kernel, uniform

_WORKLOAD_RADIUS = 2


class CraneWalks(Construction):
    """The construction in which an ant picks a crane, preferring the one that is free first, and then a task for it."""

    def __init__(self, evaluator: CraneEvaluator, *, by_workload: bool) -> None:
        self._evaluator = evaluator
        self._by_workload = by_workload

    @property
    def shape(self) -> tuple[int, int]:
        return self._evaluator.instance.cranes, self._evaluator.instance.tasks

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        evaluator = self._evaluator
        orders, cranes = np.empty((2, ants, evaluator.instance.tasks), np.int64)
        work_left, appeal = np.zeros(evaluator.arrays.bay.max() + 1), np.empty(evaluator.instance.tasks)
        _walk(
            evaluator.arrays, colony, self._by_workload, evaluator.schedule, work_left, appeal, stream, orders, cranes
        )
        return evaluator.from_schedules(orders, cranes, np.zeros(ants, np.int64))

    def steps(self, genome: Any) -> tuple[Ints, Ints]:
        return genome["crane"], np.arange(len(genome["crane"]))


@kernel
def _walk(
    ship: ShipArrays,
    colony: Colony,
    by_workload: bool,
    schedule: Schedule,
    work_left: Floats,
    appeal: Floats,
    stream: Stream,
    orders: Ints,
    cranes: Ints,
) -> None:
    for ant in range(len(orders)):
        ready_count = clear(ship, schedule)
        for task in range(len(ship.bay)):
            work_left[ship.bay[task]] += ship.time[task]
        for step in range(len(ship.bay)):
            crane = _first_free(schedule) if uniform(stream) < colony.row_greed else below(stream, len(ship.home))
            for slot in range(ready_count):
                task = schedule.ready_tasks[slot]
                if by_workload:
                    appeal[slot] = _workload_appeal(ship, schedule, work_left, task, crane)
                else:
                    appeal[slot] = 1 / (1 + earliest_start(ship, schedule, task, crane, ship.travel))
            slot = choose_step(colony, crane, schedule.ready_tasks[:ready_count], appeal, stream)
            task = schedule.ready_tasks[slot]
            schedule.ready_tasks[slot] = schedule.ready_tasks[ready_count - 1]
            ready_count = append(ship, schedule, step, task, crane, ship.time[task], ship.travel, ready_count - 1)
            work_left[ship.bay[task]] -= ship.time[task]
            cranes[ant, task] = crane
        sort_by_start(schedule, orders[ant])


@helper
def _first_free(schedule: Schedule) -> int:
    first = 0
    for crane in range(len(schedule.free)):
        if schedule.free[crane] < schedule.free[first]:
            first = crane
    return first


@helper
def _workload_appeal(ship: ShipArrays, schedule: Schedule, work_left: Floats, task: int, crane: int) -> float:
    """Return the workload heuristic of equation 7, for giving this task to this crane."""
    bay, nearby = ship.bay[task], 0.0
    for near in range(max(0, bay - _WORKLOAD_RADIUS), min(len(work_left), bay + _WORKLOAD_RADIUS + 1)):
        nearby += work_left[near]
    return float(ship.time[task] + ship.travel * abs(schedule.position[crane] - bay)) / (1 + nearby)
