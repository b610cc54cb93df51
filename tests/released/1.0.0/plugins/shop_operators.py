"""A selection, a crossover, two mutations and a replacement."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator
from shop_evaluators import Owners
from shop_notes import note

from evoquay import Choices, Count, Crossover, LocalFunction, Mutation, Replacement, Selection


class BetterHalf(Selection):
    """Any member of the better half."""

    def select(self, ranks, count, rng):
        note("select")
        return rng.choice(np.flatnonzero(ranks <= len(ranks) // 2), count)


class Halves(Crossover):
    """The parents trade their second halves."""

    fits = (Owners, Choices)

    def cross(self, mothers, fathers, space, rng):
        note("cross")
        cut = mothers.shape[1] // 2
        mothers[:, cut:], fathers[:, cut:] = fathers[:, cut:].copy(), mothers[:, cut:].copy()
        return mothers, fathers


class Move(Mutation):
    """A few genes are drawn anew."""

    fits = (Owners, Choices)

    genes: Count = 1
    """How many."""

    def mutate(self, genomes, space, rng):
        note("mutate")
        rows = np.arange(len(genomes))[:, None]
        columns = rng.integers(genomes.shape[1], size=(len(genomes), self.genes))
        genomes[rows, columns] = space.sample(len(genomes), rng)[rows, columns]
        return genomes


class Scripted(Mutation):
    """A function in the user's file changes the batch."""

    fits = (Owners,)

    function: Annotated[LocalFunction, BeforeValidator(LocalFunction.named)]
    """Written as `file.py:name`."""

    def mutate(self, genomes, space, rng):
        note("script")
        return self.function.load()(genomes)


class Duel(Replacement):
    """A child takes the place of the member in its row, if it beats it."""

    def survivors(self, population, parents, offspring):
        note("survivors")
        rows = np.flatnonzero(offspring.beats(population[: len(offspring)]))
        return population.replaced(rows, offspring[rows])
