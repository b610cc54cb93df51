"""The kick of Martin, Otto and Felten (1991)."""

import numpy as np

from evoquay.genomes import Permutation
from evoquay.search import Genomes, Mutation


class DoubleBridge(Mutation):
    """Cuts an order in four, and swaps the middle two pieces."""

    fits = (Permutation,)

    def mutate(self, genomes: Genomes, space: Permutation, rng: np.random.Generator) -> Genomes:
        for genome, cuts in zip(genomes, np.sort(rng.integers(space.length + 1, size=(len(genomes), 3))), strict=True):
            first, second, third, fourth = np.split(genome, cuts)
            genome[:] = np.concatenate([first, third, second, fourth])
        return genomes
