"""Local search with any mutation as its neighbourhood."""

from typing import Any

from evoquay.core import Context, Count, Evaluator, LocalSearch, Mutation, Population, named


class HillClimb(LocalSearch):
    """Mutates each genome again and again, and keeps each mutant that is no worse."""

    mutation: Mutation = named("auto")
    """The mutation that makes a neighbour of the current genome."""
    steps: Count = 50
    """The number of neighbours that are tried for each genome."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        reason = self.mutation.objection(evaluator.space)
        return reason and f"{self.mutation} does not fit: {reason}"

    def improve(self, population: Population, context: Context) -> Population:
        for _ in range(self.steps):
            tried = context.evaluate(self.mutation.mutants(population.genomes, context.space, context.rng))
            is_equal = (tried.costs == population.costs).all(axis=1) & (tried.violation == population.violation)
            moves = tried.beats(population) | is_equal
            population = population.replaced(moves, tried[moves])
        return population
