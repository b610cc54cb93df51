"""Simulated annealing for any representation."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evoquay.core import (
    Context,
    Count,
    HasMoves,
    Mutation,
    Population,
    PopulationSearch,
    PopulationSize,
    Search,
    Solver,
    named,
)

_GENERATIONS_WITHOUT_A_BUDGET = 200


class SimulatedAnnealing(Solver):
    """Simulated annealing with any mutation as its step. It cools as its budget is spent.

    If the evaluator has compiled moves, it makes those, in one chain; unless `mutation`, `population` or `steps`
    is changed.
    """

    usual_names = {"temperature": "initial_temperature", "cooling": "final_temperature_ratio"}

    mutation: Mutation = named("auto")
    """The mutation that makes a neighbour of the current genome."""
    population: PopulationSize = 16
    """The number of independent annealing chains, which are scored together."""
    steps: Count = 20
    """The number of steps that each chain takes in a generation."""
    temperature: Annotated[float, Field(gt=0)] | None = None
    """The temperature at the start. By default it is a third of the mean rise in cost of the first uphill steps."""
    cooling: Annotated[float, Field(gt=0, le=1)] = 0.01
    """The temperature at the end of the budget, as a fraction of the initial one."""
    seeded: bool = False
    """Whether the first population includes the evaluator's rule-based genomes, where it has any."""

    def start(self, context: Context) -> Search[Any]:
        fields = type(self).model_fields
        is_plain = all(getattr(self, name) == fields[name].default for name in ("population", "steps"))
        if (
            is_plain
            and self.mutation.type == "auto"
            and context.using(self.evaluator).evaluator.offering(HasMoves) is not None
        ):
            from evoquay.plugins.algorithms.local.annealing_walk import AnnealingWalk  # only now, as it loads numba

            return AnnealingWalk(self, context, self.temperature, self.cooling, seeded=self.seeded)
        return _Search(self, context)


class _Search(PopulationSearch[SimulatedAnnealing]):
    def __init__(self, settings: SimulatedAnnealing, context: Context) -> None:
        super().__init__(settings, context, settings.population, seeded=settings.seeded)
        self._hottest = settings.temperature
        self._generation = 0

    def evolve(self, population: Population) -> Population:
        settings, context = self.settings, self.context
        self._generation += 1
        progress = context.progress if context.budget.has_length else self._generation / _GENERATIONS_WITHOUT_A_BUDGET
        for _ in range(settings.steps):
            tried = context.evaluate(settings.mutation.mutants(population.genomes, context.space, context.rng))
            comparable = (tried.violation == population.violation) & np.isfinite(tried.violation)
            rise = np.subtract(tried.costs[:, 0], population.costs[:, 0], out=np.zeros(len(tried)), where=comparable)
            if self._hottest is None and (rise > 0).any():
                self._hottest = float(rise[rise > 0].mean()) / 3
            tolerated = (self._hottest or 0) * settings.cooling**progress * context.rng.exponential(size=len(tried))
            moves = (tried.violation <= population.violation) & (rise <= tolerated)
            population = population.replaced(moves, tried[moves])
        return population
