"""One priority rule for many ships: the problem `qcsp-rules`."""

import statistics
from typing import Annotated, NamedTuple

from pydantic import Field

from evoquay.core import (
    Case,
    CheckResult,
    Objective,
    Plan,
    Problem,
    Source,
    instance_files,
    plan_rows,
)
from evoquay.plugins.terminal.qcsp.bound import lower_bound
from evoquay.plugins.terminal.qcsp.generator import ShipGenerator
from evoquay.plugins.terminal.qcsp.problem import CraneScheduling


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

    ships: Annotated[list[Source], instance_files(ShipGenerator), Field(min_length=1)]
    """The ships to train the rule on: files, globs and `generate` recipes, written like `instances`."""

    def read(self, source: Source) -> Fleet:
        cases = [Case.read(ship.stem, CraneScheduling(type="qcsp"), ship) for ship in self.ships]
        return Fleet(cases, [max(1, lower_bound(case.instance)) for case in cases])

    def check(self, instance: Fleet, plan: Plan) -> CheckResult:
        """Score a rule by the mean excess of its makespans over their lower bounds, in per cent."""
        faults, excess = [], []
        schedules = plan_rows(plan, "ship", len(instance.cases))
        for case, bound, schedule in zip(instance.cases, instance.bounds, schedules, strict=True):
            verdict = case.problem.check(case.instance, schedule)
            faults += [f"{case.name}: {fault}" for fault in verdict.faults]
            excess.append(100 * (verdict.objectives.get("makespan", 0) / bound - 1))
        return CheckResult({"excess": statistics.fmean(excess)}, faults)

    def size(self, instance: Fleet) -> int:
        return len(instance.cases)
