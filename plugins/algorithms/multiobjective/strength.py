"""SPEA2's fitness and survival, compiled. It chooses as pymoo's does, which takes 100 ms on a large front."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.survival import Survival

from evoquay.core import Floats, Ints
from evoquay.representations import helper, kernel

Flags = NDArray[np.bool_]


class StrengthSurvival(Survival):  # type: ignore[misc]
    """A compiled survival for pymoo's SPEA2, with each objective scaled to its range."""

    def _do(self, problem: Any, individuals: Any, *_: Any, n_survive: int, **__: Any) -> Any:
        costs = scaled(np.array([each.F for each in individuals]))
        rows, fitness = strongest(costs, n_survive)
        # As in pymoo, the ends of the front win every tournament.
        front = rows[fitness[rows] < 1]
        fitness[front[costs[front].argmin(axis=0)]] = -1
        for row in rows:
            individuals[row].data["SPEA_F"] = fitness[row]
        return individuals[rows]


def scaled(costs: Floats) -> Floats:
    """Scale each column to the range from 0 to 1. A constant one becomes 0."""
    span = np.ptp(costs, axis=0)
    result: Floats = (costs - costs.min(axis=0)) / np.where(span > 0, span, 1)
    return result


def strongest(costs: Floats, count: int, places: Floats | None = None) -> tuple[Ints, Floats]:
    """Return the rows that survive in SPEA2, and everyone's fitness.

    Too large a front is thinned by the distances among `places`, or else among its costs.
    """
    distances, weakness = _distances(costs), np.zeros(len(costs))
    _sum_dominators(costs, np.zeros(len(costs)), weakness)
    neighbour = min(int(np.sqrt(len(costs))), len(costs) - 1)
    fitness = weakness + 1 / (np.partition(distances, neighbour, axis=1)[:, neighbour] + 2)
    front = np.flatnonzero(weakness == 0)
    if len(front) <= count:
        return np.argsort(fitness, kind="stable")[:count], fitness
    distances = distances[np.ix_(front, front)] if places is None else _distances(places[front])
    stays = np.ones(len(front), bool)
    _truncate(np.sort(distances, axis=1), np.argsort(distances, axis=1), stays, len(front) - count)
    return front[stays], fitness


def _distances(points: Floats) -> Floats:
    distances = np.empty((len(points), len(points)))
    _measure(np.ascontiguousarray(points), distances)
    return distances


@kernel
def _measure(points: Floats, distances: Floats) -> None:
    for one in range(len(points)):
        distances[one, one] = np.inf
        for other in range(one):
            total = 0.0
            for axis in range(points.shape[1]):
                total += (points[one, axis] - points[other, axis]) ** 2
            distances[one, other] = distances[other, one] = np.sqrt(total)


@kernel
def _sum_dominators(costs: Floats, strength: Floats, weakness: Floats) -> None:
    """Fill in each point's strength (how many it dominates) and weakness (the summed strength of its dominators)."""
    for one in range(len(costs)):
        for other in range(len(costs)):
            strength[one] += _dominates(costs[one], costs[other])
        for other in range(len(costs) if strength[one] else 0):
            weakness[other] += strength[one] * _dominates(costs[one], costs[other])


@helper
def _dominates(one: Floats, other: Floats) -> bool:
    better = worse = False
    for objective in range(len(one)):
        better |= one[objective] < other[objective]
        worse |= one[objective] > other[objective]
    return better and not worse


@kernel
def _truncate(distances: Floats, neighbours: Ints, stays: Flags, excess: int) -> None:
    """Again and again, drop the point nearest to another. Rows list each point's neighbours, nearest first."""
    for _ in range(excess):
        leaving = -1
        for point in range(len(stays)):
            if stays[point] and (leaving < 0 or _is_more_crowded(distances, neighbours, stays, point, leaving)):
                leaving = point
        stays[leaving] = False


@helper
def _is_more_crowded(distances: Floats, neighbours: Ints, stays: Flags, one: int, other: int) -> bool:
    """Whether `one` has a nearer neighbour than `other`. Ties go to the second nearest, and so on."""
    mine = theirs = 0
    while mine < len(stays) and theirs < len(stays):
        if not stays[neighbours[one, mine]]:
            mine += 1
        elif not stays[neighbours[other, theirs]]:
            theirs += 1
        elif distances[one, mine] != distances[other, theirs]:
            return bool(distances[one, mine] < distances[other, theirs])
        else:
            mine, theirs = mine + 1, theirs + 1
    return False
