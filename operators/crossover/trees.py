"""DEAP's crossover of trees. A child that grows too deep gives way to its parent."""

import numpy as np
from deap import gp

from evoquay.core import Crossover, Genomes
from evoquay.operators.shared import unless_too_deep
from evoquay.representations import Tree, seeded_deap
from evoquay.representations.deap_random import seeded_function


class SubtreeCrossover(Crossover):
    """The parents trade a random subtree."""

    fits = (Tree,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Tree, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        with seeded_deap(rng):
            for row, (mother, father) in enumerate(zip(mothers, fathers, strict=True)):
                daughter, son = seeded_function(gp.cxOnePoint)(space.to_deap(mother), space.to_deap(father))
                mothers[row], fathers[row] = (
                    unless_too_deep(daughter, mother, space),
                    unless_too_deep(son, father, space),
                )
        return mothers, fathers
