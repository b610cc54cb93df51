"""The best that a run has seen when it has several objectives."""

from typing import Any

import numpy as np

from evoquay.core.contracts.population import Floats, Ints, Population, crowding_distance
from evoquay.core.contracts.solution import Solution

_MOST_OBJECTIVES_FOR_HYPERVOLUME = 3
_REFERENCE = 1.1


class Archive:
    """Feasible solutions of which none dominates another. It is thinned whenever it doubles."""

    def __init__(self, objectives: int, size: int) -> None:
        import moocore  # noqa: F401  (loaded now, so that the search is not charged for it)

        self.size = size
        self.costs: Floats = np.empty((0, objectives))
        self.solutions: list[Solution] = []

    def entrants(self, population: Population) -> Ints:
        """The rows of a population that would join the archive."""
        import moocore

        feasible = np.flatnonzero(population.violation == 0)
        if not len(feasible):
            return feasible
        stays = moocore.is_nondominated(np.concatenate([self.costs, population.costs[feasible]]))
        rows: Ints = feasible[stays[len(self.costs) :]]
        is_known = (population.costs[rows, None] == self.costs).all(axis=2).any(axis=1)
        return rows[~is_known]

    def add(self, solutions: list[Solution]) -> None:
        """Take in solutions, and drop whatever is then dominated."""
        import moocore

        self.solutions = self.solutions + solutions
        self.costs = np.concatenate([self.costs, [solution.costs for solution in solutions]])
        self._keep(np.flatnonzero(moocore.is_nondominated(self.costs)))
        if len(self.solutions) > 2 * self.size:
            self.thin()

    def thin(self) -> None:
        """Drop the solutions that add least, until `size` are left."""
        self._keep(thinned(self.costs, self.size))

    def _keep(self, rows: Any) -> None:
        self.solutions, self.costs = [self.solutions[row] for row in rows], self.costs[rows]


def thinned(costs: Floats, size: int) -> Ints:
    """The rows of a front that remain when those of least hypervolume go. Each objective's best stays."""
    import moocore

    rows = np.arange(len(costs))
    if len(rows) <= size:
        return rows
    scaled = (costs - costs.min(axis=0)) / np.where(np.ptp(costs, axis=0) > 0, np.ptp(costs, axis=0), 1)
    is_extreme = np.isin(rows, scaled.argmin(axis=0))
    while len(rows) > size:
        if costs.shape[1] <= _MOST_OBJECTIVES_FOR_HYPERVOLUME:
            worth = moocore.hv_contributions(scaled[rows], ref=np.full(costs.shape[1], _REFERENCE))
        else:
            worth = crowding_distance(scaled[rows])
        # A few at a time: one by one costs much more, and all at once tears holes in the front.
        leaving = np.argsort(np.where(is_extreme[rows], np.inf, worth), kind="stable")
        rows = np.delete(rows, leaving[: 1 + (len(rows) - size) // 6])
    return rows
