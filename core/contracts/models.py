"""Models of an instance for algorithms that need more than scores: a graph for ants, and an exact model."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from evoquay.core.contracts.population import Floats, Genomes, Ints


class Colony(NamedTuple):
    """The pheromone and the rules of an ant colony, in a form that kernels can take.

    `choose_step` applies them all but `row_greed`: where a construction could go on from several rows,
    that is the chance of taking the one that it prefers rather than a random one.
    """

    trail: Floats
    trail_weight: float
    heuristic_weight: float
    greed: float
    row_greed: float
    local_keep: float
    local_add: float


class Construction(ABC):
    """A graph on which ants build genomes, one choice at a time."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The rows and columns of the trail: where an ant can stand, and what it can choose."""

    @abstractmethod
    def walk(self, colony: Colony, ants: int, stream: Any) -> Genomes:
        """One genome per ant. A kernel makes each choice with `choose_step`, from the random `stream`."""

    @abstractmethod
    def steps(self, genome: Any) -> tuple[Ints, Ints]:
        """The rows and columns of the trail that a genome uses."""


class ExactModel(ABC):
    """An instance as models for CP-SAT: one for a single objective, or one per point of a front."""

    rounds: int = 1

    def objection(self) -> str | None:
        """Why the instance cannot be modelled, such as its size; or None."""
        return None

    @abstractmethod
    def build(self, round_number: int, hint: Any) -> Any:
        """A `CpModel` to minimise, hinted with a genome."""

    def cost_bound(self, objective_bound: float) -> float | None:
        """The bound on the cost that a bound on the model's objective proves, if it proves one."""
        return math.ceil(objective_bound - 1e-6)

    @abstractmethod
    def genome(self, solution: Any) -> Any:
        """The genome for a solution of the last model built. `solution.value` reads variables."""
