"""The local search of HGA (Nguyen and others, 2013, figure 6)."""

from typing import Any

import numpy as np

from evoquay.core import Context, Count, Evaluator, Floats, Ints, LocalSearch, Population
from evoquay.representations import Permutation, Stream, below, helper, kernel, random_stream


class SwapSearch(LocalSearch):
    """Swaps two random genes again and again, and keeps each swap that helps.

    All the genomes take each step together, so it is compiled throughout and yet works with any evaluator.
    """

    steps: Count = 100
    """The number of swaps that are tried on each genome."""
    sideways: bool = False
    """Whether to keep a swap that leaves the score as it is."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        if isinstance(evaluator.space, Permutation):
            return None
        return f"it works on Permutation, and the genome is {evaluator.space}"

    def improve(self, population: Population, context: Context) -> Population:
        genomes, costs, violation = (population.genomes.copy(), population.costs.copy(), population.violation.copy())
        swapped = np.zeros((len(genomes), 2), np.int64)
        stream = random_stream(context.rng)
        for _ in range(self.steps):
            _swap_each(genomes, swapped, stream)
            tried = context.evaluate(genomes)
            _keep_or_undo(genomes, swapped, costs, violation, tried.costs, tried.violation, self.sideways)
        return Population(genomes, costs, violation)


@kernel
def _swap_each(genomes: Ints, swapped: Ints, stream: Stream) -> None:
    length = genomes.shape[1]
    for row in range(len(genomes)):
        swapped[row, 0] = below(stream, length)
        swapped[row, 1] = (swapped[row, 0] + 1 + below(stream, length - 1)) % length
        _swap(genomes[row], swapped[row, 0], swapped[row, 1])


@kernel
def _keep_or_undo(
    genomes: Ints,
    swapped: Ints,
    costs: Floats,
    violation: Floats,
    new_costs: Floats,
    new_violation: Floats,
    sideways: bool,
) -> None:
    for row in range(len(genomes)):
        better = worse = False
        for objective in range(costs.shape[1]):
            better |= new_costs[row, objective] < costs[row, objective]
            worse |= new_costs[row, objective] > costs[row, objective]
        as_feasible = new_violation[row] == violation[row]
        if new_violation[row] < violation[row] or (as_feasible and not worse and (better or sideways)):
            violation[row] = new_violation[row]
            for objective in range(costs.shape[1]):
                costs[row, objective] = new_costs[row, objective]
        else:
            _swap(genomes[row], swapped[row, 0], swapped[row, 1])


@helper
def _swap(genome: Ints, first: int, second: int) -> None:
    genome[first], genome[second] = genome[second], genome[first]
