"""Crossovers and mutations of vectors whose genes are independent."""

import numpy as np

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
    """One gene, and any other by chance, takes a new random value."""

    fits = (Choices, Reals)

    rate: Probability = 0.0
    """The chance for each further gene."""

    def mutate(self, genomes: Genomes, space: Choices | Reals, rng: np.random.Generator) -> Genomes:
        drawn = rng.random(genomes.shape) < self.rate
        drawn[np.arange(len(genomes)), rng.integers(space.length, size=len(genomes))] = True
        if isinstance(space, Reals):
            return np.where(drawn, space.sample(len(genomes), rng), genomes)
        steps = 1 + (rng.random(genomes.shape) * (space.counts - 1)).astype(np.int64)
        return np.where(drawn, (genomes + steps) % space.counts, genomes)
