"""The genetic algorithm, whose generations run on DEAP. With trees for genomes it is genetic programming."""

from typing import Literal, Self

from pydantic import model_validator

from evoquay.core import (
    Context,
    Crossover,
    Improver,
    Mutation,
    Population,
    PopulationSearch,
    PopulationSize,
    Probability,
    Replacement,
    Selection,
    Solver,
    named,
)
from evoquay.plugins.algorithms.adapters.deap_adapter import breed


class GeneticAlgorithm(Solver):
    """A genetic algorithm on DEAP, for any representation; on trees it is genetic programming."""

    population: PopulationSize = 100
    """How many genomes."""
    selection: Selection = named({"type": "tournament", "size": 3})
    """Who breeds."""
    crossover: Crossover = named("auto")
    """How two parents mix."""
    mutation: Mutation = named("auto")
    """How a genome changes."""
    crossover_rate: Probability = 0.8
    """The chance of crossover."""
    mutation_rate: Probability = 0.2
    """The chance of mutation."""
    variation: Literal["and", "or"] = "and"
    """`and`: a child may be crossed and mutated (DEAP's `varAnd`). `or`: crossed, mutated or copied (`varOr`)."""
    replacement: Replacement = named("generational")
    """Who lives on."""
    improve: Improver | None = None
    """A local search for every member of every generation. `memetic` offers more control."""
    seeded: bool = False
    """Start from the evaluator's rule-based genomes, where it has any."""

    @model_validator(mode="after")
    def _rates_fit(self) -> Self:
        if self.variation == "or" and self.crossover_rate + self.mutation_rate > 1:
            raise ValueError("with `variation: or`, crossover_rate and mutation_rate add up to at most 1")
        return self

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve), self.population, seeded=self.seeded)


class _Search(PopulationSearch[GeneticAlgorithm]):
    def evolve(self, population: Population) -> Population:
        settings, context = self.settings, self.context
        bred = breed(population, settings, context.space, context.rng)
        parents = population[bred.parents]
        # A plain copy keeps its score, unless a local search can take it further.
        fresh = bred.changed | (settings.improve is not None)
        offspring = parents.replaced(fresh, context.evaluate(bred.genomes[fresh]))
        return settings.replacement.survivors(population, parents, offspring)
