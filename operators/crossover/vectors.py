"""Crossovers of vectors whose genes are independent."""

import numpy as np

from evoquay.core import Crossover, Genomes, Probability
from evoquay.operators.shared import stretches
from evoquay.representations import Choices, Reals


class UniformCrossover(Crossover):
    """Uniform crossover: each gene comes from either parent by chance."""

    fits = (Choices, Reals)

    bias: Probability = 0.5
    """The chance that a gene of the first child comes from the first parent."""

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Choices | Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        stays = rng.random(mothers.shape) < self.bias
        return np.where(stays, mothers, fathers), np.where(stays, fathers, mothers)


class TwoPointCrossover(Crossover):
    """Two-point crossover: the parents trade a stretch of genes."""

    fits = (Choices, Reals)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Choices | Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        first, last = stretches(len(mothers), space.length, rng)
        traded = (np.arange(space.length) >= first) & (np.arange(space.length) <= last)
        return np.where(traded, fathers, mothers), np.where(traded, mothers, fathers)
