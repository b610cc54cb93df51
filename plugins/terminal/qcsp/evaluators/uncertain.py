"""An evaluator of the expected makespan, which wraps any other crane evaluator."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from evoquay.core import (
    Case,
    Construction,
    Evaluator,
    Floats,
    Genomes,
    Ints,
    Objective,
    Plan,
    Representation,
    Scores,
    named,
)
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios
from evoquay.plugins.terminal.qcsp.kernels.listing import schedule_lists
from evoquay.plugins.terminal.qcsp.noise import USUAL_NOISE
from evoquay.plugins.terminal.qcsp.problem import CraneScheduling

_Replications = Annotated[int, Field(ge=1, le=10_000)]
_SEARCH_SCENARIOS = 0  # tells the search's random stream from that of final estimates
_SAMPLE_GROWTH = 1.5


class UncertainEvaluator(CraneEvaluator):
    """Scores another evaluator's genomes by their mean makespan under the problem's `noise`.

    All candidates of a run meet the same scenarios. Each replication counts as one evaluation.
    """

    evaluator: Evaluator[Any] = named("qcsp-priority")
    """The crane evaluator whose genomes are simulated."""
    policy: Literal["dispatch", "order"] | None = None
    """How a plan reacts to the real times. With `dispatch`, cranes choose tasks afresh in each scenario. With
    `order`, they keep their tasks and order, and only times shift. The default is `dispatch` if the evaluator can."""
    replications: _Replications = 100
    """The number of scenarios in which each candidate is simulated. With `most_replications`, it is the least."""
    most_replications: _Replications | None = None
    """If this is set, a candidate gets more scenarios, up to this many, until its mean makespan meets `precision`."""
    precision: Annotated[float, Field(gt=0)] = 0.005
    """A candidate needs no more scenarios once half its confidence interval is at most this share of its mean."""
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    """The confidence level of the interval that `precision` limits."""

    @model_validator(mode="after")
    def _sample_can_grow(self) -> Self:
        if self.most_replications is not None and not 2 <= self.replications <= self.most_replications:
            raise ValueError("replications must be from 2 to most_replications")
        return self

    def objection(self, case: Case) -> str | None:
        if reason := super().objection(case):
            return reason
        if not isinstance(self.evaluator, CraneEvaluator) or isinstance(self.evaluator, UncertainEvaluator):
            return "it wraps qcsp-priority, qcsp-rule, qcsp-assignment, qcsp-sequence or qcsp-passes"
        if self.policy == "dispatch" and not self.evaluator.dispatches:
            return f"{self.evaluator} does not dispatch, so the policy must be `order`"
        return None if [each.name for each in case.objectives] == ["makespan"] else "it estimates the makespan alone"

    @cached_property
    def objectives(self) -> tuple[Objective, ...]:
        return (Objective("expected_makespan", noisy=True),)

    def evaluate(self, genomes: Genomes) -> Scores:  # type: ignore[override]
        limit = len(self._scenarios.handling)
        critical = NormalDist().inv_cdf((1 + self.confidence) / 2)
        total, squares, spent = (np.zeros(len(genomes)), np.zeros(len(genomes)), np.zeros(len(genomes), np.int64))
        unsettled, done, size = np.arange(len(genomes)), 0, self.replications
        while len(unsettled) and done < limit:
            makespans = self.outcomes(genomes[unsettled], self._scenarios.between(done, size)).makespan
            total[unsettled] += makespans.sum(axis=1)
            squares[unsettled] += (makespans**2).sum(axis=1)
            spent[unsettled] = done = size
            mean = total[unsettled] / done
            variance_of_mean = (squares[unsettled] / done - mean**2) / max(1, done - 1)
            unsettled = unsettled[critical**2 * variance_of_mean > (self.precision * mean) ** 2]
            size = min(limit, int(size * _SAMPLE_GROWTH) + 1)
        return Scores(total / spent, evaluations=spent)

    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        if self.dispatches:
            self._inner.schedule_all(genomes, scenarios, outcomes)
        else:
            planned = self._inner.outcomes(genomes, with_schedules=True)
            schedule_lists(self.arrays, planned.order, planned.crane, scenarios, self.schedule, outcomes)

    def decode(self, genome: Any) -> Plan:
        policy = self._inner.dispatch_policy(genome) if self.dispatches else {"type": "order"}
        return {"ranked_by": "expected_makespan", "policy": policy} | super().decode(genome)

    @property
    def dispatches(self) -> bool:
        return self._inner.dispatches and self.policy != "order"

    @property
    def can_encode(self) -> bool:
        return self._inner.can_encode

    def representation(self) -> Representation:
        return self._inner.space

    def from_schedules(self, orders: Ints, cranes: Ints, directions: Ints) -> Genomes:
        return self._inner.from_schedules(orders, cranes, directions)

    def canonical(self, genomes: Genomes) -> Genomes:
        return self._inner.canonical(genomes)

    def seeds(self, rng: np.random.Generator) -> Genomes:
        return self._inner.seeds(rng)

    def priors(self) -> Mapping[str, Floats]:
        return self._inner.priors()

    def variants(self) -> Sequence[Evaluator[Any]]:
        return [
            self.model_copy(update={"evaluator": each}).bind(self.case, self.seed) for each in self._inner.variants()
        ]

    def relaxed(self) -> Evaluator[Any] | None:
        return self._inner.relaxed()

    def constructions(self) -> Mapping[str, Construction]:
        return self._inner.constructions()

    @cached_property
    def nominal(self) -> Scenarios:
        return self._inner.nominal

    @cached_property
    def _inner(self) -> CraneEvaluator:
        assert isinstance(self.evaluator, CraneEvaluator)
        return self.evaluator.bind(self.case, self.seed)

    @cached_property
    def _scenarios(self) -> Scenarios:
        assert isinstance(self.case.problem, CraneScheduling)
        rng = np.random.default_rng([self.seed, _SEARCH_SCENARIOS])
        count = self.most_replications or self.replications
        return Scenarios.draw(self.instance, self.case.problem.noise or USUAL_NOISE, count, rng)
