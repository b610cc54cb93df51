"""The usual operators for real vectors, from pymoo."""

from typing import Annotated

import numpy as np
from pydantic import Field
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from evoquay.core import Crossover, Genomes, Mutation, Probability
from evoquay.representations import Reals

_Spread = Annotated[float, Field(ge=0, le=1000)]


class SimulatedBinary(Crossover):
    """Simulated binary crossover (SBX): children lie about their parents (Deb and Agrawal, 1995)."""

    fits = (Reals,)

    eta: _Spread = 15
    """Higher values keep the children nearer to their parents."""
    rate: Probability = 0.5
    """The chance that a gene takes part."""

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        eta, rate, trade = (np.full((len(mothers), 1), value) for value in (self.eta, self.rate, 0.5))
        children = cross_sbx(np.stack([mothers, fathers]), space.low, space.high, eta, rate, trade, random_state=rng)
        return children[0], children[1]


class Polynomial(Mutation):
    """Polynomial mutation: small steps are likelier than large ones (Deb and Goyal, 1996)."""

    fits = (Reals,)

    eta: _Spread = 20
    """Higher values make smaller steps."""
    rate: Probability | None = None
    """The chance for each gene; by default one over their number. At least one gene moves."""

    def mutate(self, genomes: Genomes, space: Reals, rng: np.random.Generator) -> Genomes:
        rate = min(0.5, 1 / space.length) if self.rate is None else self.rate
        eta, rates = np.full(len(genomes), self.eta), np.full(len(genomes), rate)
        mutants: Genomes = mut_pm(genomes, space.low, space.high, eta, rates, at_least_once=True, random_state=rng)
        return mutants
