"""Tours as permutations: their lengths, and how ants build them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from evoquay.genomes import Permutation
from evoquay.kernels import Stream, below, choose_step, kernel
from evoquay.problems import Colony, Construction, Evaluator, Plan
from evoquay.search import Floats, Genomes, Ints
from evoquay_tsp.problem import Cities


class TourEvaluator(Evaluator[Cities]):
    """The genome is the order of the cities."""

    problems = ("tsp",)

    def representation(self) -> Permutation:
        return Permutation(len(self.instance))

    def evaluate(self, genomes: Genomes) -> Floats:
        return _lengths(self.distances, genomes)

    def decode(self, genome: Any) -> Plan:
        return {"tour": (genome + 1).tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["tour"], np.int64) - 1

    def constructions(self) -> Mapping[str, Construction]:
        return {"nearest": NearestCity(self.distances)}

    @cached_property
    def distances(self) -> Floats:
        """Rounded to whole numbers, as TSPLIB defines them."""
        x, y = np.array(self.instance).T
        distances: Floats = np.floor(np.hypot(x[:, None] - x, y[:, None] - y) + 0.5)
        return distances


class NearestCity(Construction):
    """The trail lies on the legs from city to city, and short legs appeal most."""

    def __init__(self, distances: Floats) -> None:
        self._distances = distances

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._distances), len(self._distances)

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        tours = np.tile(np.arange(len(self._distances)), (ants, 1))
        _walk(self._distances, colony, stream, tours)
        return tours

    def steps(self, genome: Any) -> tuple[Ints, Ints]:
        following = np.roll(genome, -1)
        return np.concatenate([genome, following]), np.concatenate([following, genome])


@kernel
def _lengths(distances: Floats, tours: Ints) -> Floats:
    lengths = np.zeros(len(tours))
    for row, tour in enumerate(tours):
        for stop in range(len(tour)):
            lengths[row] += distances[tour[stop - 1], tour[stop]]
    return lengths


@kernel
def _walk(distances: Floats, colony: Colony, stream: Stream, tours: Ints) -> None:
    """The cities that an ant has not visited stand behind those that it has."""
    appeal = np.empty(len(distances))
    for tour in tours:
        for stop in range(len(tour)):
            if stop == 0:
                chosen = below(stream, len(tour))
            else:
                for option, city in enumerate(tour[stop:]):
                    appeal[option] = 1 / (1 + distances[tour[stop - 1], city])
                chosen = stop + choose_step(colony, tour[stop - 1], tour[stop:], appeal, stream)
            tour[stop], tour[chosen] = tour[chosen], tour[stop]
