"""A schedule as each crane's route: changing routes, and timing them."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.kernels.arrays import Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.timing import append, clear
from evoquay.representations import helper

_FAR = 2**40


class Routes(NamedTuple):
    """Each crane's tasks in order: crane k handles `tasks[k, :length[k]]` in turn."""

    tasks: Ints
    length: Ints
    crane: Ints  # by task
    done: Ints  # by crane, while timing

    @staticmethod
    def blank(ship: Ship) -> "Routes":
        length, done = np.zeros((2, ship.cranes), np.int64)
        return Routes(np.zeros((ship.cranes, ship.tasks), np.int64), length, np.zeros(ship.tasks, np.int64), done)


@helper
def load_routes(routes: Routes, order: Ints, cranes: Ints) -> None:
    """Fill the routes from a list of tasks with their cranes."""
    for crane in range(len(routes.length)):
        routes.length[crane] = 0
    for task in order:
        put(routes, task, cranes[task], routes.length[cranes[task]])


@helper
def place_of(routes: Routes, task: int) -> int:
    """Return the task's position on its route."""
    place = 0
    while routes.tasks[routes.crane[task], place] != task:
        place += 1
    return place


@helper
def take_out(routes: Routes, task: int) -> int:
    """Remove the task from its route, and return where it stood."""
    crane, place = routes.crane[task], place_of(routes, task)
    routes.length[crane] -= 1
    for later in range(place, routes.length[crane]):
        routes.tasks[crane, later] = routes.tasks[crane, later + 1]
    return place


@helper
def put(routes: Routes, task: int, crane: int, place: int) -> None:
    """Insert the task into a route."""
    for later in range(routes.length[crane], place, -1):
        routes.tasks[crane, later] = routes.tasks[crane, later - 1]
    routes.tasks[crane, place], routes.crane[task] = task, crane
    routes.length[crane] += 1


@helper
def nearest_place(ship: ShipArrays, routes: Routes, task: int, crane: int) -> int:
    """Return the position on a route that adds the least travel; of equal ones, that which keeps a bay's order."""
    bay, here = ship.bay[task], ship.home[crane]
    best, least = 0, _FAR
    for place in range(routes.length[crane] + 1):
        detour = abs(bay - here)
        if place < routes.length[crane]:
            there = ship.bay[routes.tasks[crane, place]]
            detour += abs(there - bay) - abs(there - here)
        follows = place > 0 and here == bay and ship.sweep_rank[routes.tasks[crane, place - 1]] < ship.sweep_rank[task]
        if detour < least or (detour == least and (follows or place == 1)):
            best, least = place, detour
        if place < routes.length[crane]:
            here = ship.bay[routes.tasks[crane, place]]
    return best


@helper
def working_time(ship: ShipArrays, routes: Routes, crane: int) -> float:
    """Return when the crane would be done if it never waited."""
    total, here = ship.ready[crane] if routes.length[crane] else 0.0, ship.home[crane]
    for task in routes.tasks[crane, : routes.length[crane]]:
        total += ship.time[task] + ship.travel * abs(ship.bay[task] - here)
        here = ship.bay[task]
    return total


@helper
def time_routes(ship: ShipArrays, routes: Routes, schedule: Schedule, longest: float) -> bool:
    """Schedule the routes, the crane that can go on soonest first. False if they block or outlast `longest`."""
    clear(ship, schedule)
    for crane in range(len(routes.length)):
        routes.done[crane] = 0
    for step in range(len(ship.bay)):
        first, soonest = -1, np.inf
        for crane in range(len(routes.length)):
            if routes.done[crane] < routes.length[crane]:
                task = routes.tasks[crane, routes.done[crane]]
                arrival = schedule.free[crane] + ship.travel * abs(ship.bay[task] - schedule.position[crane])
                if schedule.waiting_for[task] == 0 and max(arrival, schedule.released[task]) < soonest:
                    first, soonest = crane, max(arrival, schedule.released[task])
        if first < 0:
            return False
        task = routes.tasks[first, routes.done[first]]
        routes.done[first] += 1
        append(ship, schedule, step, task, first, ship.time[task], ship.travel, 0)
        if schedule.end[task] > longest:
            return False
    return True
