"""The arrays that the crane kernels take: the ship's data, and working space for scheduling it."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.noise import Noise
from evoquay.plugins.terminal.qcsp.precedence import Precedence


class ShipArrays(NamedTuple):
    """A ship as arrays for kernels.

    Times are doubles, so that one kernel serves nominal and simulated ones; whole numbers stay exact.

    The tasks that wait for task i are `successors[successor_starts[i]:successor_starts[i + 1]]`, and those
    that must not overlap it stand in `disjuncts` in the same way.
    """

    time: Floats  # by task
    bay: Ints  # by task
    ready: Floats  # by crane
    home: Ints  # by crane: its starting bay
    travel: float  # the time for one bay
    spacing: int  # the least distance between two cranes: the safety margin + 1
    sweep_rank: Ints  # an order that keeps every precedence
    predecessor_count: Ints
    successor_starts: Ints
    successors: Ints
    disjunct_starts: Ints
    disjuncts: Ints

    @staticmethod
    def of(ship: Ship) -> "ShipArrays":
        disjuncts: list[set[int]] = [set() for _ in ship.times]
        for one, other in ship.apart:
            disjuncts[one].add(other)
            disjuncts[other].add(one)
        successor_starts, successors = _flattened(Precedence(ship).direct_successors)
        disjunct_starts, flat_disjuncts = _flattened([sorted(each) for each in disjuncts])
        return ShipArrays(
            time=np.array(ship.times, np.float64),
            bay=np.array(ship.bays, np.int64),
            ready=np.array(ship.ready_times, np.float64),
            home=np.array(ship.starting_bays, np.int64),
            travel=float(ship.travel),
            spacing=ship.margin + 1,
            sweep_rank=np.argsort(ship.sweep_order(1)),
            predecessor_count=np.bincount(successors, minlength=ship.tasks),
            successor_starts=successor_starts,
            successors=successors,
            disjunct_starts=disjunct_starts,
            disjuncts=flat_disjuncts,
        )


class Scenarios(NamedTuple):
    """Sampled times, as (scenarios, tasks): each task's handling time, and the time per bay of the moves to it."""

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
    """A schedule under construction. One is reused for all genomes."""

    order: Ints
    crane: Ints
    start: Floats
    end: Floats
    previous: Ints  # the task before this one on its crane, or -1
    released: Floats  # when the task's predecessors and disjuncts so far have ended
    waiting_for: Ints  # how many of its predecessors are not yet scheduled
    ready_tasks: Ints  # those that wait for none; an index into this is a *slot*
    rank: Ints  # the task's position in the genome's order
    last: Ints  # by crane, from here on
    position: Ints
    free: Floats
    clock: Floats  # when the crane next looks for work
    turn: Ints  # of cranes with equal clocks, the lowest turn looks first

    @staticmethod
    def blank(ship: Ship) -> "Schedule":
        return Schedule(
            order=np.zeros(ship.tasks, np.int64),
            crane=np.zeros(ship.tasks, np.int64),
            start=np.zeros(ship.tasks),
            end=np.zeros(ship.tasks),
            previous=np.zeros(ship.tasks, np.int64),
            released=np.zeros(ship.tasks),
            waiting_for=np.zeros(ship.tasks, np.int64),
            ready_tasks=np.zeros(ship.tasks, np.int64),
            rank=np.zeros(ship.tasks, np.int64),
            last=np.zeros(ship.cranes, np.int64),
            position=np.zeros(ship.cranes, np.int64),
            free=np.zeros(ship.cranes),
            clock=np.zeros(ship.cranes),
            turn=np.zeros(ship.cranes, np.int64),
        )


class Outcomes(NamedTuple):
    """The results of a batch: (genomes, scenarios) objectives and, if asked for, (genomes, tasks) schedules."""

    makespan: Floats
    travel: Floats
    direction: Ints  # in which each genome was dispatched
    order: Ints
    crane: Ints
    start: Floats

    @staticmethod
    def blank(genomes: int, scenarios: Scenarios, *, with_schedules: bool) -> "Outcomes":
        scenario_count, tasks = scenarios.handling.shape
        schedules = genomes if with_schedules else 0
        return Outcomes(
            makespan=np.empty((genomes, scenario_count)),
            travel=np.empty((genomes, scenario_count)),
            direction=np.zeros(genomes, np.int64),
            order=np.empty((schedules, tasks), np.int64),
            crane=np.empty((schedules, tasks), np.int64),
            start=np.empty((schedules, tasks)),
        )


def _flattened(lists: list[list[int]]) -> tuple[Ints, Ints]:
    """Flatten lists into two arrays: where each list starts, and all their items in a row."""
    return np.cumsum([0, *map(len, lists)]), np.array([item for each in lists for item in each], np.int64)
