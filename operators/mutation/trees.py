"""DEAP's mutation of trees. A child that grows too deep gives way to its parent."""

from typing import Annotated

import numpy as np
from deap import gp
from pydantic import Field

from evoquay.core import Genomes, Mutation
from evoquay.operators.shared import unless_too_deep
from evoquay.representations import Tree, seeded_deap
from evoquay.representations.deap_random import seeded_function


class SubtreeMutation(Mutation):
    """Replaces a random subtree with a newly grown one."""

    fits = (Tree,)

    depth: Annotated[int, Field(ge=0, le=12)] = 3
    """The greatest depth that the new subtree may have."""

    def mutate(self, genomes: Genomes, space: Tree, rng: np.random.Generator) -> Genomes:
        with seeded_deap(rng):
            for row, parent in enumerate(genomes):
                [child] = seeded_function(gp.mutUniform)(
                    space.to_deap(parent), lambda **_: space.grow(0, self.depth), None
                )
                genomes[row] = unless_too_deep(child, parent, space)
        return genomes
