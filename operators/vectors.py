"""Crossovers and mutations of vectors whose genes are independent."""

from typing import Annotated

import numpy as np
from pydantic import Field

from evoquay.core import Crossover, Genomes, Mutation, Probability
from evoquay.operators.positions import stretches
from evoquay.representations import Choices, Reals


class UniformCrossover(Crossover):
    """Each gene comes from either parent by chance."""

    fits = (Choices, Reals)

    bias: Probability = 0.5
    """The chance that the first child's gene is the first parent's."""

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Choices | Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        stays = rng.random(mothers.shape) < self.bias
        return np.where(stays, mothers, fathers), np.where(stays, fathers, mothers)


class TwoPointCrossover(Crossover):
    """The parents trade a stretch of genes."""

    fits = (Choices, Reals)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Choices | Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        first, last = stretches(len(mothers), space.length, rng)
        traded = (np.arange(space.length) >= first) & (np.arange(space.length) <= last)
        return np.where(traded, fathers, mothers), np.where(traded, mothers, fathers)


class Redraw(Mutation):
    """A few genes, and any other by chance, take a new random value."""

    fits = (Choices, Reals)

    genes: Annotated[int, Field(ge=1, le=1000)] = 1
    """How many genes are drawn, perhaps one of them twice."""
    rate: Probability = 0.0
    """The chance for each further gene."""

    def mutate(self, genomes: Genomes, space: Choices | Reals, rng: np.random.Generator) -> Genomes:
        drawn = rng.random(genomes.shape) < self.rate
        np.put_along_axis(drawn, rng.integers(space.length, size=(len(genomes), self.genes)), True, axis=1)
        if isinstance(space, Reals):
            return np.where(drawn, space.sample(len(genomes), rng), genomes)
        steps = 1 + (rng.random(genomes.shape) * (space.counts - 1)).astype(np.int64)
        return np.where(drawn, (genomes + steps) % space.counts, genomes)
