"""Plain baselines for any representation."""

from evoquay.core import (
    Context,
    Count,
    Genomes,
    LocalSearch,
    Mutation,
    Population,
    PopulationSearch,
    PopulationSize,
    Solver,
    named,
)


class RandomSearch(Solver):
    """Draws random genomes again and again. With a local search it is multistart."""

    handles_fronts = True

    population: PopulationSize = 100
    """The number of genomes that are drawn in each generation."""
    improve: LocalSearch | None = None
    """A local search that is applied to every genome drawn."""
    seeded: bool = False
    """Whether every generation draws the evaluator's rule-based genomes first, where it has any."""

    def start(self, context: Context) -> "_Sampling":
        return _Sampling(self, context.improving(self.improve), self.population, seeded=self.seeded)


class _Sampling(PopulationSearch[RandomSearch]):
    def evolve(self, population: Population) -> Population:
        drawn = self.context.evaluate(self.context.fill(population.genomes[:0], self.size, seeded=self.settings.seeded))
        return Population.join(population, drawn).best(self.size)


class IteratedLocalSearch(Solver):
    """Iterated local search: shake, search locally, and go on from the result unless it is worse."""

    improve: LocalSearch = named("hill-climb")
    """The local search that is applied after each perturbation."""
    mutation: Mutation = named("auto")
    """The mutation that perturbs a genome between local searches."""
    strength: Count = 3
    """The number of mutations in one perturbation."""
    population: PopulationSize = 8
    """The number of independent searches, which are scored together."""
    seeded: bool = False
    """Whether the first population includes the evaluator's rule-based genomes, where it has any."""

    def start(self, context: Context) -> "_Iteration":
        return _Iteration(self, context.improving(self.improve), self.population, seeded=self.seeded)


class _Iteration(PopulationSearch[IteratedLocalSearch]):
    def evolve(self, population: Population) -> Population:
        shaken: Genomes = population.genomes
        for _ in range(self.settings.strength):
            shaken = self.settings.mutation.mutants(shaken, self.context.space, self.context.rng)
        found = self.context.evaluate(shaken)
        stays = population.beats(found)
        return found.replaced(stays, population[stays])
