"""The evaluator of `qcsp-rules`: one formula on many ships."""

from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evoquay.core import (
    Evaluator,
    Floats,
    Genomes,
    Plan,
)
from evoquay.plugins.terminal.qcsp.evaluators.rule import RuleEvaluator
from evoquay.plugins.terminal.qcsp.kernels.rule_dispatching import TERMINALS
from evoquay.plugins.terminal.qcsp.rule_training import Fleet
from evoquay.representations import Tree


class FleetRuleEvaluator(Evaluator[Fleet]):
    """A priority rule as in `qcsp-rule`, scored on all the ships of `qcsp-rules`."""

    problems = ("qcsp-rules",)

    @property
    def is_divisible(self) -> bool:
        return True

    depth: Annotated[int, Field(ge=1, le=17)] = 5
    """The greatest depth that a rule's formula may have, as a tree. Shallow rules are easier to read."""

    def representation(self) -> Tree:
        return Tree(TERMINALS, self.depth)

    def evaluate(self, genomes: Genomes) -> Floats:
        makespans = np.column_stack([each.evaluate(genomes) for each in self._per_ship])
        excess: Floats = 100 * (makespans / self.instance.bounds - 1).mean(axis=1)
        return excess

    def decode(self, genome: Any) -> Plan:
        ships = [
            {"ship": number, "name": each.case.name, "tasks": each.decode(genome)["tasks"]}
            for number, each in enumerate(self._per_ship, start=1)
        ]
        return {"rule": str(genome), "ships": ships}

    @cached_property
    def _per_ship(self) -> list[RuleEvaluator]:
        return [RuleEvaluator(depth=self.depth).bind(case, self.seed) for case in self.instance.cases]
