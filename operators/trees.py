"""DEAP's subtree operators. A child that grows too deep gives way to its parent."""

from typing import Annotated, Any

import numpy as np
from deap import gp
from pydantic import Field

from evoquay.core import Crossover, Genomes, Mutation
from evoquay.representations import Program, Tree, seeded_deap


class SubtreeCrossover(Crossover):
    """The parents trade a random subtree."""

    fits = (Tree,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Tree, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        with seeded_deap(rng):
            for row, (mother, father) in enumerate(zip(mothers, fathers, strict=True)):
                daughter, son = gp.cxOnePoint(space.to_deap(mother), space.to_deap(father))
                mothers[row], fathers[row] = (_if_shallow(daughter, mother, space), _if_shallow(son, father, space))
        return mothers, fathers


class SubtreeMutation(Mutation):
    """A random subtree is grown anew."""

    fits = (Tree,)

    depth: Annotated[int, Field(ge=0, le=12)] = 3
    """The most depth of the new subtree."""

    def mutate(self, genomes: Genomes, space: Tree, rng: np.random.Generator) -> Genomes:
        with seeded_deap(rng):
            for row, parent in enumerate(genomes):
                [child] = gp.mutUniform(space.to_deap(parent), lambda **_: space.grow(0, self.depth), None)
                genomes[row] = _if_shallow(child, parent, space)
        return genomes


def _if_shallow(child: Any, parent: Program, space: Tree) -> Program:
    program = space.from_deap(child)
    return program if program.depth <= space.depth else parent
