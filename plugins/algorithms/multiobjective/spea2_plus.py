"""SPEA2+ (Kim, Hiroyasu, Miki and Watanabe, 2004)."""

from typing import Any

import numpy as np

from evoquay.core import Context, Evaluator, Genomes, Population, PopulationSearch, Probability
from evoquay.plugins.algorithms.adapters.random_keys import differ, unless_keyed
from evoquay.plugins.algorithms.multiobjective.strength import scaled, strongest
from evoquay.plugins.algorithms.multiobjective.variation import ParetoSolver


class Spea2Plus(ParetoSolver):
    """SPEA2 in which the whole archive breeds with its neighbours, beside a second archive spread among genomes."""

    neighbourhood: Probability = 0.1
    """Members are sorted by an objective and mate with a neighbour. Before that, each is shuffled by up to this
    fraction of the population."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_keyed(evaluator)  # keys measure the distance between genomes

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve), self.population, seeded=self.seeded)


class _Search(PopulationSearch[Spea2Plus]):
    """The running SPEA2+. Its population is the archive that is spread among the objectives."""

    _varied: Population
    _generation = 0

    def populate(self, known: Genomes) -> Population:
        self._varied = super().populate(known)
        return self._survivors(self._varied)

    def welcome(self, population: Population, migrants: Population) -> Population:
        return self._survivors(Population.join(population, migrants))

    def evolve(self, population: Population) -> Population:
        self._generation += 1
        objective = self._generation % population.costs.shape[1]
        places = np.argsort(np.argsort(population.costs[:, objective], kind="stable"))
        jitter = self.context.rng.random(len(population)) * self.settings.neighbourhood * len(population)
        parents = population.genomes[np.resize(np.argsort(places + jitter), self.size)]
        genomes = self.settings.offspring(parents, self.context)
        return self._survivors(Population.join(population, self.context.evaluate(genomes[differ(genomes, parents)])))

    def _survivors(self, candidates: Population) -> Population:
        space, everyone = self.context.space, Population.join(candidates, self._varied)
        everyone = everyone[list({each: row for row, each in enumerate(space.identities(everyone.genomes))}.values())]
        feasible = everyone[everyone.violation == 0]
        if len(feasible) <= self.size:
            self._varied = everyone.best(self.size)
            return self._varied
        costs = scaled(feasible.costs)
        self._varied = feasible[strongest(costs, self.size, space.to_keys(feasible.genomes))[0]]
        return feasible[strongest(costs, self.size)[0]]
