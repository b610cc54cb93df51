"""The base class of the crane evaluators."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from evoquay.core import Case, Evaluator, Floats, Genomes, Ints, Plan
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios, Schedule, ShipArrays


class CraneEvaluator(Evaluator[Ship]):
    """A decoder that fills a `Schedule`. Subclasses write `schedule_all`."""

    problems = ("qcsp",)

    @property
    def is_divisible(self) -> bool:
        return True

    @abstractmethod
    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        """Decode each genome in each scenario."""

    def objection(self, case: Case) -> str | None:
        if reason := super().objection(case):
            return reason
        counts_travel = any(objective.name == "travel" for objective in case.objectives)
        if counts_travel and case.instance.travel == 0 and case.instance.times.count(0) > 1:
            return "where neither moving nor two of the tasks take time, a plan has no one order, and so no `travel`"
        return None

    def from_schedules(self, orders: Ints, cranes: Ints, directions: Ints) -> Genomes:
        """Return the genomes that come nearest to these schedules, whose cranes move in these directions."""
        raise NotImplementedError

    def dispatch_policy(self, genome: Any) -> dict[str, Any]:
        """Return how the genome chooses tasks, in the form of a plan file. Only for a decoder that `dispatches`."""
        raise NotImplementedError

    @property
    def dispatches(self) -> bool:
        """Whether a genome chooses cranes and tasks as time goes by, and so afresh in each scenario."""
        return type(self).dispatch_policy is not CraneEvaluator.dispatch_policy

    @property
    def can_encode(self) -> bool:
        return type(self).from_schedules is not CraneEvaluator.from_schedules

    def outcomes(
        self, genomes: Genomes, scenarios: Scenarios | None = None, *, with_schedules: bool = False
    ) -> Outcomes:
        """Run `schedule_all` and return its results, by default at nominal times."""
        scenarios = scenarios or self.nominal
        outcomes = Outcomes.blank(len(genomes), scenarios, with_schedules=with_schedules)
        self.schedule_all(np.ascontiguousarray(genomes), scenarios, outcomes)
        return outcomes

    def evaluate(self, genomes: Genomes) -> Floats:
        outcomes = self.outcomes(genomes)
        columns = [getattr(outcomes, objective.name) for objective in self.objectives]
        values: Floats = columns[0] if len(columns) == 1 else np.hstack(columns)
        return values

    def decode(self, genome: Any) -> Plan:
        outcomes = self.outcomes(np.stack([genome]), with_schedules=True)
        return as_plan(outcomes.crane[0], outcomes.start[0])

    def encode(self, plan: Plan) -> Any:
        rows = sorted(plan["tasks"], key=lambda row: row["task"])
        starts = np.array([row["start"] for row in rows], np.float64)
        order = np.lexsort((starts + self.instance.times, starts))
        cranes = np.array([row["crane"] - 1 for row in rows], np.int64)
        return self.from_schedules(order[None], cranes[None], np.array([self._heading(order, cranes)]))[0]

    def translate(self, genomes: Genomes, target: Evaluator[Any]) -> Genomes:
        if not isinstance(target, CraneEvaluator):
            return super().translate(genomes, target)
        found = self.outcomes(genomes, with_schedules=True)
        directions = found.direction
        if not self.dispatches:
            directions = np.array(
                [self._heading(order, cranes) for order, cranes in zip(found.order, found.crane, strict=True)]
            )
        return target.from_schedules(found.order, found.crane, directions)

    def even_shares(self, direction: int, unevenness: float = 0.0) -> Ints:
        """Assign a crane to each task, so that each has a stretch of the ship with an equal share of the work.

        A leading crane gets the top of a bay that is split. `unevenness` moves all the cuts by that part of a share.
        """
        arrays, cranes = self.arrays, np.empty(self.instance.tasks, np.int64)
        along = np.lexsort((-direction * arrays.sweep_rank, arrays.bay))
        work_before = np.cumsum(arrays.time[along]) - arrays.time[along] / 2
        shares = work_before * self.instance.cranes / (arrays.time.sum() + 1) + unevenness
        cranes[along] = shares.clip(0, self.instance.cranes - 1)
        return cranes

    def _heading(self, order: Ints, cranes: Ints) -> int:
        """Return 1 if all cranes move only right from their first task on, -1 if only left, and otherwise 0."""
        by_crane = order[np.argsort(cranes[order], kind="stable")]
        moves = np.diff(self.arrays.bay[by_crane])[np.diff(cranes[by_crane]) == 0]
        return 1 if (moves >= 0).all() else -1 if (moves <= 0).all() else 0

    @cached_property
    def arrays(self) -> ShipArrays:
        return ShipArrays.of(self.instance)

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule.blank(self.instance)

    @cached_property
    def nominal(self) -> Scenarios:
        return Scenarios.nominal(self.instance)


def as_plan(cranes: Ints, starts: Floats) -> Plan:
    """Turn a schedule at nominal times into a plan."""
    rows = enumerate(zip(cranes.tolist(), starts.tolist(), strict=True), start=1)
    return {"tasks": [{"task": task, "crane": crane + 1, "start": round(start)} for task, (crane, start) in rows]}


def unless_makespan_with(evaluator: Evaluator[Any], wanted: type[CraneEvaluator], name: str) -> str | None:
    """Return why a compiled search cannot run, or None. It needs the `wanted` evaluator and the makespan alone."""
    if not isinstance(evaluator, wanted):
        return f"it works with the evaluator {name}; add `evaluator: {name}` to it"
    if [objective.name for objective in evaluator.case.objectives] != ["makespan"]:
        return "it minimises the makespan alone"
    return None
