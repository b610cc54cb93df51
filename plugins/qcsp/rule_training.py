"""One priority rule for many ships: the problem `qcsp-rules`, and its evaluator."""

import statistics
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evoquay.core import (
    Case,
    Evaluator,
    Floats,
    Genomes,
    Objective,
    Plan,
    Problem,
    Source,
    Verdict,
    instance_files,
    plan_rows,
)
from evoquay.plugins.qcsp.bound import lower_bound
from evoquay.plugins.qcsp.generator import ShipRecipe
from evoquay.plugins.qcsp.problem import CraneScheduling
from evoquay.plugins.qcsp.rule import RuleEvaluator
from evoquay.plugins.qcsp.rule_dispatching import TERMINALS
from evoquay.representations import Tree


class Fleet(NamedTuple):
    """The ships to train on, and the lower bounds that put their makespans on one scale."""

    cases: list[Case]
    bounds: list[int]


class RuleTraining(Problem[Fleet]):
    """Finding one crane dispatching rule that does well on many ships.

    A plan holds the `rule` as a formula, and its schedule for each ship. The algorithm `formula`
    applies such a plan file to other ships.
    """

    measures = (Objective("excess"),)
    default_evaluator = "qcsp-fleet-rule"
    needs_files = False

    ships: Annotated[list[Source], instance_files(ShipRecipe), Field(min_length=1)]
    """Files, globs and `generate` recipes, written like `instances`."""

    def read(self, source: Source) -> Fleet:
        cases = [Case.read(ship.stem, CraneScheduling(type="qcsp"), ship) for ship in self.ships]
        return Fleet(cases, [max(1, lower_bound(case.instance)) for case in cases])

    def check(self, instance: Fleet, plan: Plan) -> Verdict:
        """The objective is the mean excess of the makespans over their lower bounds, in per cent."""
        faults, excess = [], []
        for case, bound, schedule in zip(*instance, plan_rows(plan, "ship", len(instance.cases)), strict=True):
            verdict = case.problem.check(case.instance, schedule)
            faults += [f"{case.name}: {fault}" for fault in verdict.faults]
            excess.append(100 * (verdict.objectives.get("makespan", 0) / bound - 1))
        return Verdict({"excess": statistics.fmean(excess)}, faults)

    def size(self, instance: Fleet) -> int:
        return len(instance.cases)


class FleetRuleEvaluator(Evaluator[Fleet]):
    """A priority rule as in `qcsp-rule`, scored on all the ships of `qcsp-rules`."""

    problems = ("qcsp-rules",)

    @property
    def is_divisible(self) -> bool:
        return True

    depth: Annotated[int, Field(ge=1, le=17)] = 5
    """The most depth of a tree. Shallow rules are easier to read."""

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
