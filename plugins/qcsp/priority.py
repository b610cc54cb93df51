"""The evaluator of HGA: an order of the tasks gives their priorities."""

from functools import cached_property
from typing import Any, Literal

import numpy as np

from evoquay.core import Genomes, Ints, Plan
from evoquay.plugins.qcsp.arrays import Outcomes, Scenarios
from evoquay.plugins.qcsp.dispatching import DIRECTIONS, dispatch_by_priority
from evoquay.plugins.qcsp.evaluator import CraneEvaluator, heading, order_and_cranes
from evoquay.representations import Permutation


class PriorityEvaluator(CraneEvaluator):
    """An order of the tasks: the crane that is free first takes the earliest one that it can reach."""

    direction: Literal["mixed", "right", "left", "both"] = "mixed"
    """How cranes may move. With `mixed` the genome decides, by where one extra gene stands in the order:
    in the first quarter right, in the last quarter left, and in the middle half both ways."""

    def representation(self) -> Permutation:
        return Permutation(self.instance.tasks + (self.direction == "mixed"))

    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        dispatch_by_priority(self.arrays, genomes, self._directions(genomes), scenarios, self.schedule, outcomes)

    def dispatch_policy(self, genome: Any) -> dict[str, Any]:
        [direction] = (name for name, sign in DIRECTIONS.items() if sign == self._directions(genome[None])[0])
        return {"type": "dispatch", "direction": direction, "priorities": (genome[genome < self.instance.tasks] + 1).tolist()}

    def encode(self, plan: Plan) -> Any:
        order, cranes = order_and_cranes(self.instance, plan)
        policy = plan.get("policy")
        direction = heading(self.instance, order, cranes)
        if isinstance(policy, dict):
            direction = DIRECTIONS.get(str(policy.get("direction")), direction)
        return self.genomes_for(order[None], np.array([direction]))[0]

    def genomes_for(self, orders: Ints, directions: Ints) -> Genomes:
        """The genomes that dispatch these orders of the tasks in these directions."""
        if self.direction != "mixed":
            return orders
        tasks = self.instance.tasks
        is_marker = np.arange(tasks + 1) == np.array([tasks // 2, 0, tasks])[directions, None]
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
