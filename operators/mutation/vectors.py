"""Mutations of vectors whose genes are independent."""

from typing import Annotated

import numpy as np
from pydantic import Field

from evoquay.core import Genomes, Ints, Mutation, Probability
from evoquay.representations import Choices, Reals


class Redraw(Mutation):
    """Gives a few random genes a new value, and each other gene with some chance.

    Whole numbers mostly take a near one.
    """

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
        mutants = (genomes + steps) % space.counts
        if space.ordered.any():
            mutants = np.where(space.ordered, _stepped(genomes, space.counts, rng), mutants)
        return np.where(drawn, mutants, genomes)


def _stepped(genomes: Genomes, counts: Ints, rng: np.random.Generator) -> Genomes:
    """Move each whole number up or down within its range, by a step of log-uniform size."""
    goes_up = np.where(genomes == counts - 1, False, (genomes == 0) | (rng.random(genomes.shape) < 0.5))
    room = np.where(goes_up, counts - 1 - genomes, genomes)
    steps = np.minimum(((room + 1.0) ** rng.random(genomes.shape)).astype(np.int64), room)
    return genomes + np.where(goes_up, steps, -steps)
