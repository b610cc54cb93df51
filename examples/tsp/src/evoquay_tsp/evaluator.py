"""Tours as permutations, and the one move from which evoquay compiles its searches."""

from typing import Any, NamedTuple

import numpy as np

from evoquay.genomes import Permutation
from evoquay.kernels import helper
from evoquay.problems import Evaluator, Moves, Plan
from evoquay.search import Floats, Genomes, Ints
from evoquay_tsp.tsplib import Cities

_NEIGHBOURS = 12


class Map(NamedTuple):
    distances: Floats
    neighbours: Ints  # each city's nearest
    stops: Ints  # each city's position in the tour


class TourEvaluator(Evaluator[Cities]):
    """Scores an order of the cities by the length of its tour.

    A move joins a city to a near one by reversing a stretch (2-opt).
    """

    problems = ("tsp",)

    def representation(self) -> Permutation:
        return Permutation(len(self.instance.distances))

    def evaluate(self, genomes: Genomes) -> Floats:
        return self.instance.distances[genomes, np.roll(genomes, 1, axis=1)].sum(axis=1)

    def decode(self, genome: Any) -> Plan:
        return {"tour": (genome + 1).tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["tour"], np.int64) - 1

    def compiled_moves(self) -> Moves:
        distances = self.instance.distances
        near = (distances + np.diag(np.full(len(distances), np.inf))).argsort(kind="stable")[:, :_NEIGHBOURS].copy()
        data = Map(distances, near, np.zeros(len(near), np.int64))
        return Moves(data, len(near), 2 * near.shape[1], change=_change, make=_reverse, begin=_note_stops)


@helper
def _note_stops(data: Map, tour: Ints) -> None:
    for stop, city in enumerate(tour):
        data.stops[city] = stop


@helper
def _cuts(data: Map, city: int, option: int) -> tuple[int, int]:
    """Return the two legs that a move removes, each as the stop at its end.

    They lead into the two cities, or with an odd option out of them.
    """
    one, other = data.stops[city] + option % 2, data.stops[data.neighbours[city, option // 2]] + option % 2
    return one * (one < len(data.stops)), other * (other < len(data.stops))


@helper
def _change(data: Map, tour: Ints, city: int, option: int) -> float:
    one, other = _cuts(data, city, option)
    if one == other or tour[one] == tour[other - 1] or tour[other] == tour[one - 1]:
        return np.inf
    new = data.distances[tour[one - 1], tour[other - 1]] + data.distances[tour[one], tour[other]]
    return new - data.distances[tour[one - 1], tour[one]] - data.distances[tour[other - 1], tour[other]]


@helper
def _reverse(data: Map, tour: Ints, city: int, option: int) -> None:
    one, other = _cuts(data, city, option)
    first, end = min(one, other), max(one, other)
    if 2 * (end - first) > len(tour):  # the rest of the tour is shorter, and gives the same
        first, end = end - len(tour), first
    for step in range((end - first) // 2):
        left, right = first + step, end - 1 - step
        tour[left], tour[right] = tour[right], tour[left]
        data.stops[tour[left]], data.stops[tour[right]] = left + len(tour) * (left < 0), right + len(tour) * (right < 0)
