"""A ship, and the room to schedule it in, as the arrays that kernels take."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.noise import Noise


class ShipArrays(NamedTuple):
    """Times are doubles, so that one kernel serves nominal and simulated ones; whole numbers stay exact.

    The tasks that wait for task i are `successors[successor_starts[i]:successor_starts[i + 1]]`, and those
    that must not overlap it stand in `disjuncts` in the same way.
    """

    time: Floats
    bay: Ints
    ready: Floats
    home: Ints
    travel: float
    spacing: int
    sweep_rank: Ints  # an order that keeps every precedence
    predecessor_count: Ints
    successor_starts: Ints
    successors: Ints
    disjunct_starts: Ints
    disjuncts: Ints

    @staticmethod
    def of(ship: Ship) -> "ShipArrays":
        successors, _ = reduced_precedence(ship)
        disjuncts: list[set[int]] = [set() for _ in ship.times]
        for one, other in ship.apart:
            disjuncts[one].add(other)
            disjuncts[other].add(one)
        successor_starts, flat_successors = packed(successors)
        return ShipArrays(
            np.array(ship.times, np.float64),
            np.array(ship.bays, np.int64),
            np.array(ship.ready_times, np.float64),
            np.array(ship.starting_bays, np.int64),
            float(ship.travel),
            ship.margin + 1,
            np.argsort(ship.sweep_order(1)),
            np.bincount(flat_successors, minlength=ship.tasks),
            successor_starts,
            flat_successors,
            *packed([sorted(each) for each in disjuncts]),
        )


class Scenarios(NamedTuple):
    """(scenarios, tasks): each task's handling time, and the time per bay of the moves that lead to it."""

    handling: Floats
    pace: Floats

    @staticmethod
    def nominal(ship: Ship) -> "Scenarios":
        return Scenarios(np.array([ship.times], np.float64), np.full((1, ship.tasks), float(ship.travel)))

    @staticmethod
    def draw(ship: Ship, noise: Noise, count: int, rng: np.random.Generator) -> "Scenarios":
        shape = count, ship.tasks
        return Scenarios(
            noise.handling.factors(shape, rng) * ship.times, noise.travel.factors(shape, rng) * ship.travel
        )

    def between(self, first: int, end: int) -> "Scenarios":
        return Scenarios(self.handling[first:end], self.pace[first:end])


class Schedule(NamedTuple):
    """A schedule as it grows. One is reused for all genomes."""

    order: Ints
    crane: Ints
    start: Floats
    end: Floats
    previous: Ints  # the task before this one on its crane, or -1
    released: Floats  # when the task's predecessors and disjuncts so far have ended
    waiting_for: Ints
    ready_tasks: Ints
    rank: Ints
    last: Ints  # by crane, from here on
    position: Ints
    free: Floats
    clock: Floats  # when the crane next looks for work
    turn: Ints  # of cranes with equal clocks, the lowest turn looks first

    @staticmethod
    def blank(ship: Ship) -> "Schedule":
        def by_task() -> Ints:
            return np.zeros(ship.tasks, np.int64)

        def by_crane() -> Ints:
            return np.zeros(ship.cranes, np.int64)

        start, end, released = np.zeros((3, ship.tasks))
        free, clock = np.zeros((2, ship.cranes))
        task_state = by_task(), by_task(), start, end, by_task(), released, by_task(), by_task(), by_task()
        return Schedule(*task_state, by_crane(), by_crane(), free, clock, by_crane())


class Outcomes(NamedTuple):
    """What a batch gave: (genomes, scenarios) objectives and, if asked for, (genomes, tasks) schedules."""

    makespan: Floats
    travel: Floats
    direction: Ints  # in which each genome was dispatched
    order: Ints
    crane: Ints
    start: Floats

    @staticmethod
    def blank(genomes: int, scenarios: Scenarios, *, with_schedules: bool) -> "Outcomes":
        scores, tasks = ((genomes, len(scenarios.handling)), (genomes * with_schedules, scenarios.handling.shape[1]))
        schedules = np.empty(tasks, np.int64), np.empty(tasks, np.int64), np.empty(tasks)
        return Outcomes(np.empty(scores), np.empty(scores), np.zeros(genomes, np.int64), *schedules)


def reduced_precedence(ship: Ship) -> tuple[list[list[int]], list[int]]:
    """Each task's successors without those implied by others; and all that come after it, as a set of bits."""
    order = ship.sweep_order(1)
    place = {task: position for position, task in enumerate(order)}
    successors: list[list[int]] = [[] for _ in order]
    after = [0] * ship.tasks
    for task in reversed(order):
        for later in sorted(ship.successors[task], key=place.__getitem__):
            if not after[task] >> later & 1:
                successors[task].append(later)
                after[task] |= after[later] | 1 << later
    return successors, after


def packed(lists: list[list[int]]) -> tuple[Ints, Ints]:
    """Where each list starts, and all their items in a row."""
    return np.cumsum([0, *map(len, lists)]), np.array([item for each in lists for item in each], np.int64)
