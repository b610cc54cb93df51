"""The evaluator of HGP: a formula gives the tasks' priorities."""

from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evoquay.core import Genomes, Ints, Plan
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios
from evoquay.plugins.terminal.qcsp.kernels.dispatching import DIRECTION_NAMES, DIRECTIONS
from evoquay.plugins.terminal.qcsp.kernels.rule_dispatching import TERMINALS, RuleInputs, dispatch_by_rule
from evoquay.representations import Tree


class RuleEvaluator(CraneEvaluator):
    """A priority rule: the crane that is free first takes the task for which the formula is highest.

    Terminals: P the task's time, T the time for a bay, S the margin, Q the cranes, B the last bay, D the
    crane's distance, C the time now, HWL the work that waits for the task, LWL and LQC the work left and
    the cranes within S + 1 bays, DNQ and CNQ the nearest other crane's distance and when it is done.
    """

    direction: Literal["best", "right", "left", "both"] = "best"
    """The direction in which cranes may move. `best` tries right, left and both at nominal times, and keeps
    the shortest schedule."""
    depth: Annotated[int, Field(ge=1, le=17)] = 8
    """The greatest depth that a rule's formula may have, as a tree."""

    def representation(self) -> Tree:
        return Tree(TERMINALS, self.depth)

    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        assert isinstance(self.space, Tree)
        rules = self.space.flatten(genomes)
        stack = np.empty((rules.stack_rows, self.instance.tasks))
        directions = self._directions(genomes, scenarios)
        dispatch_by_rule(self.arrays, rules, directions, scenarios, self.schedule, self._rule_inputs, stack, outcomes)

    def decode(self, genome: Any) -> Plan:
        return {"rule": str(genome)} | super().decode(genome)

    def dispatch_policy(self, genome: Any) -> dict[str, Any]:
        [direction] = self.outcomes(np.stack([genome])).direction
        return {"type": "dispatch", "direction": DIRECTION_NAMES[direction], "rule": str(genome)}

    def _directions(self, genomes: Genomes, scenarios: Scenarios) -> Ints:
        if self.direction != "best":
            return np.full((len(genomes), 1), DIRECTIONS[self.direction])
        if scenarios is self.nominal:
            return np.tile(list(DIRECTIONS.values()), (len(genomes), 1))
        # The direction is chosen before the real times are known.
        return self.outcomes(genomes).direction.reshape(-1, 1)

    @cached_property
    def _rule_inputs(self) -> RuleInputs:
        return RuleInputs.of(self.instance)
