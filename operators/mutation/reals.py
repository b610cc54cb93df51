"""The usual mutation of real vectors, from pymoo."""

from typing import Annotated

import numpy as np
from pydantic import Field
from pymoo.operators.mutation.pm import mut_pm

from evoquay.core import Genomes, Mutation, Probability
from evoquay.representations import Reals


class Polynomial(Mutation):
    """Polynomial mutation: small steps are likelier than large ones (Deb and Goyal, 1996)."""

    fits = (Reals,)

    eta: Annotated[float, Field(ge=0, le=1000)] = 20
    """The distribution index. Higher values make smaller steps."""
    rate: Probability | None = None
    """The chance that each gene mutates; by default 1 / the number of genes, up to 0.5. At least one gene mutates."""

    def mutate(self, genomes: Genomes, space: Reals, rng: np.random.Generator) -> Genomes:
        rate = min(0.5, 1 / space.length) if self.rate is None else self.rate
        eta, rates = np.full(len(genomes), self.eta), np.full(len(genomes), rate)
        mutants: Genomes = mut_pm(genomes, space.low, space.high, eta, rates, at_least_once=True, random_state=rng)
        return mutants
