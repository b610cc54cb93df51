"""Crossovers of orders."""

from collections.abc import Callable

import numpy as np
from deap import tools

from evoquay.core import Crossover, Genomes
from evoquay.operators.shared import stretches
from evoquay.representations import Permutation, RandomKeys, seeded_deap
from evoquay.representations.deap_random import seeded_function


class PartiallyMapped(Crossover):
    """Partially mapped crossover (PMX): the parents trade a stretch, and its mapping mends the rest."""

    fits = (Permutation,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Permutation, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        return _crossed_by_deap(tools.cxPartialyMatched, mothers, fathers, rng)


class OrderCrossover(Crossover):
    """Order crossover (OX): a stretch of one parent, and the rest in the other's order."""

    fits = (Permutation,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Permutation, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        return _crossed_by_deap(tools.cxOrdered, mothers, fathers, rng)


class PositionCrossover(Crossover):
    """Position-based crossover: each position takes either parent's item, and repeats are replaced at random.

    It suits assignments, in which an item's very position counts (Tate and Smith, 1995).
    """

    fits = (Permutation,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Permutation, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        stays = rng.random(mothers.shape) < 0.5
        return _mended(np.where(stays, mothers, fathers), rng), _mended(np.where(stays, fathers, mothers), rng)


class BlockCrossover(Crossover):
    """Block crossover: a block of one parent moves to the front or the back, and the rest follows the other's order.

    This is the PTL crossover of Pan, Tasgetiren and Liang (2008). On random keys it works on their order.
    """

    fits = (Permutation, RandomKeys)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Permutation | RandomKeys, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        of_mother, of_father = (space.to_keys(each).argsort(axis=1).argsort(axis=1) for each in (mothers, fathers))
        children = []
        for giver, other in ((of_mother, of_father), (of_father, of_mother)):
            first, last = stretches(len(giver), space.length, rng)
            to_an_end = rng.choice([-space.length, space.length], size=(len(giver), 1))
            places = np.where((giver >= first) & (giver <= last), giver + to_an_end, other)
            children.append(space.from_keys((places.argsort(axis=1).argsort(axis=1) + 0.5) / space.length))
        return children[0], children[1]


def _crossed_by_deap(
    crossover: Callable[[list[int], list[int]], object], mothers: Genomes, fathers: Genomes, rng: np.random.Generator
) -> tuple[Genomes, Genomes]:
    if mothers.shape[1] < 2:  # DEAP needs two genes
        return mothers, fathers
    daughters, sons = mothers.tolist(), fathers.tolist()
    with seeded_deap(rng):
        for pair in zip(daughters, sons, strict=True):
            seeded_function(crossover)(*pair)
    return np.array(daughters), np.array(sons)


def _mended(children: Genomes, rng: np.random.Generator) -> Genomes:
    """Repair each child into a permutation, by replacing repeated items with the missing ones."""
    for child in children:
        places = rng.permutation(len(child))
        items, firsts = np.unique(child[places], return_index=True)
        child[np.delete(places, firsts)] = np.delete(np.arange(len(child)), items)
    return children
