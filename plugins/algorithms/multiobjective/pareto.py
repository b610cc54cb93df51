"""NSGA-II and SPEA2, on pymoo."""

from abc import abstractmethod
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2

from evoquay.core import (
    Context,
    Count,
    Crossover,
    Genomes,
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
from evoquay.plugins.algorithms.adapters.pymoo_adapter import PymooDriver
from evoquay.plugins.algorithms.adapters.random_keys import differ
from evoquay.plugins.algorithms.multiobjective.strength import StrengthSurvival


class ParetoSolver(Solver):
    """What the algorithms for several objectives share."""

    handles_fronts = True

    population: Annotated[PopulationSize, Field(ge=2, le=5000)] = 100
    """The number of genomes that survive each generation, and also the number of offspring."""
    crossover: Crossover = named("auto")
    """The crossover that makes two children from two parents."""
    mutation: Mutation = named("auto")
    """The mutation that is applied to offspring."""
    crossover_rate: Probability = 0.9
    """The chance that a pair of parents is crossed."""
    mutation_rate: Probability = 0.6
    """The chance that an offspring is mutated."""
    improve: Improver | None = None
    """A local search that is applied to every new genome."""
    seeded: bool = False
    """Whether the first population includes the evaluator's rule-based genomes, where it has any."""

    def offspring(self, parents: Genomes, context: Context) -> Genomes:
        """A child for each parent. Neighbours mate, and an odd one out only mutates."""
        children, rng = parents.copy(), context.rng
        mothers = 2 * np.flatnonzero(rng.random(len(parents) // 2) < self.crossover_rate)
        children[mothers], children[mothers + 1] = self.crossover.children(
            parents[mothers], parents[mothers + 1], context.space, rng
        )
        mutants = rng.random(len(parents)) < self.mutation_rate
        children[mutants] = self.mutation.mutants(children[mutants], context.space, rng)
        return children


class _OnPymoo(ParetoSolver):
    selection: Selection = named("tournament")
    """The selection that chooses the parents, by the algorithm's own ranking."""
    replacement: Replacement | None = None
    """A contest between parents and offspring, such as `family`, that is held before the algorithm's own survival."""
    front_search: Improver | None = None
    """A local search that is applied to the whole population at intervals, such as `archive-annealing`."""
    front_search_interval: Count = 10
    """The number of generations from one `front_search` to the next."""

    @abstractmethod
    def pymoo_algorithm(self, **settings: Any) -> Any:
        """A new pymoo algorithm."""

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve))


class Nsga2(_OnPymoo):
    """NSGA-II on pymoo: survival by front and crowding (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

    def pymoo_algorithm(self, **settings: Any) -> Any:
        return NSGA2(**settings)


class Spea2(_OnPymoo):
    """SPEA2 on pymoo, with a compiled survival: by strength and density (Zitzler, Laumanns and Thiele, 2001)."""

    def pymoo_algorithm(self, **settings: Any) -> Any:
        return SPEA2(survival=StrengthSurvival(), **settings)


class _Search(PopulationSearch[_OnPymoo]):
    def __init__(self, settings: _OnPymoo, context: Context) -> None:
        super().__init__(settings, context, settings.population, seeded=settings.seeded)
        self._driver = PymooDriver(settings.pymoo_algorithm, self.size, self.context)
        self._generation = 0

    def populate(self, known: Genomes) -> Population:
        return self._driver.tell(super().populate(known))

    def welcome(self, population: Population, migrants: Population) -> Population:
        return self._driver.tell(migrants)

    def evolve(self, population: Population) -> Population:
        settings, context = self.settings, self.context
        parents = population[self._driver.ask(settings.selection, context.rng)]
        genomes = settings.offspring(parents.genomes, context)
        fresh = differ(genomes, parents.genomes)
        offspring = parents.replaced(fresh, context.evaluate(genomes[fresh]))
        if settings.replacement is not None:
            offspring = settings.replacement.survivors(population, parents, offspring)
        self._generation += 1
        if settings.front_search is not None and self._generation % settings.front_search_interval == 0:
            offspring = Population.join(offspring, context.improve(settings.front_search, population))
        return self._driver.tell(offspring)
