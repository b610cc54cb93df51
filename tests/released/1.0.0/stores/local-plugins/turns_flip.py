from evoquay import Mutation, Permutation


class Flip(Mutation):
    """Reverses the order."""

    fits = (Permutation,)

    def mutate(self, genomes, space, rng):
        return genomes[:, ::-1]
