"""Mutations of vectors whose genes are independent."""

from typing import Annotated

import numpy as np
from pydantic import Field

from evoquay.core import Genomes, Mutation, Probability
from evoquay.representations import Choices, Reals


class Redraw(Mutation):
    """A few genes, and any other by chance, take a new random value."""

    fits = (Choices, Reals)

    genes: Annotated[int, Field(ge=1, le=1000)] = 1
    """The number of random genes that get a new value. The same gene may be drawn twice."""
    rate: Probability = 0.0
    """The chance that each of the other genes gets a new value too."""

    def mutate(self, genomes: Genomes, space: Choices | Reals, rng: np.random.Generator) -> Genomes:
        drawn = rng.random(genomes.shape) < self.rate
        np.put_along_axis(drawn, rng.integers(space.length, size=(len(genomes), self.genes)), True, axis=1)
        if isinstance(space, Reals):
            return np.where(drawn, space.sample(len(genomes), rng), genomes)
        steps = 1 + (rng.random(genomes.shape) * (space.counts - 1)).astype(np.int64)
        return np.where(drawn, (genomes + steps) % space.counts, genomes)
