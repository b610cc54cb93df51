"""The usual crossover of real vectors, from pymoo."""

from typing import Annotated

import numpy as np
from pydantic import Field
from pymoo.operators.crossover.sbx import cross_sbx

from evoquay.core import Crossover, Genomes, Probability
from evoquay.representations import Reals


class SimulatedBinary(Crossover):
    """Simulated binary crossover (SBX): children lie about their parents (Deb and Agrawal, 1995)."""

    fits = (Reals,)

    eta: Annotated[float, Field(ge=0, le=1000)] = 15
    """The distribution index. Higher values keep the children nearer to their parents."""
    rate: Probability = 0.5
    """The chance that each gene is crossed."""

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Reals, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        eta, rate, trade = (np.full((len(mothers), 1), value) for value in (self.eta, self.rate, 0.5))
        children = cross_sbx(np.stack([mothers, fathers]), space.low, space.high, eta, rate, trade, random_state=rng)
        return children[0], children[1]
