"""The evaluator of HGA: an order of the tasks gives their priorities."""

from functools import cached_property
from typing import Any, Literal

import numpy as np

from evoquay.core import Genomes, Ints
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios
from evoquay.plugins.terminal.qcsp.kernels.dispatching import DIRECTION_NAMES, DIRECTIONS, dispatch_by_priority
from evoquay.representations import Permutation


class PriorityEvaluator(CraneEvaluator):
    """An order of the tasks: the crane that is free first takes the earliest one that it can reach."""

    direction: Literal["mixed", "right", "left", "both"] = "mixed"
    """The direction in which cranes may move. With `mixed`, the place of one extra gene in the order decides:
    right in the first quarter, left in the last quarter, and both ways in the middle half."""

    def representation(self) -> Permutation:
        markers = 1 if self.direction == "mixed" else 0
        return Permutation(self.instance.tasks + markers)

    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        outcomes.direction[:] = self._directions(genomes)
        dispatch_by_priority(self.arrays, genomes, scenarios, self.schedule, outcomes)

    def dispatch_policy(self, genome: Any) -> dict[str, Any]:
        direction = DIRECTION_NAMES[self._directions(genome[None])[0]]
        return {
            "type": "dispatch",
            "direction": direction,
            "priorities": (genome[genome < self.instance.tasks] + 1).tolist(),
        }

    def from_schedules(self, orders: Ints, cranes: Ints, directions: Ints) -> Genomes:
        if self.direction != "mixed":
            return orders
        tasks = self.instance.tasks
        marker_place = np.where(directions > 0, 0, np.where(directions < 0, tasks, tasks // 2))
        is_marker = np.arange(tasks + 1) == marker_place[:, None]
        genomes = np.full((len(orders), tasks + 1), tasks)
        genomes[~is_marker] = orders.ravel()
        return genomes

    def _directions(self, genomes: Genomes) -> Ints:
        if self.direction != "mixed":
            return np.full(len(genomes), DIRECTIONS[self.direction])
        directions: Ints = self._direction_at[genomes.argmax(axis=1)]
        return directions

    @cached_property
    def _direction_at(self) -> Ints:
        share = np.linspace(0, 1, self.instance.tasks + 1)
        return np.where(share < 0.25, 1, np.where(share > 0.75, -1, 0))
