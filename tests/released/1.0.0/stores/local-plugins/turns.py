import numpy as np
from turns_flip import Flip

from evoquay import Count, Mutation, Permutation, hookimpl


class Turn(Mutation):
    """Rotates the order."""

    fits = (Permutation,)
    places: Count = 1

    def mutate(self, genomes, space, rng):
        return np.roll(genomes, self.places, axis=1)


@hookimpl
def evoquay_parts():
    return {"turn": Turn, "flip": Flip}
