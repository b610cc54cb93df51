"""The EDA's model: for each gene, how likely each choice is."""

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.representations import Stream, kernel, random_stream, uniform


class Distribution:
    """A distribution over vectors of choices with independent genes.

    `chances` is (genes, choices), and 0 beyond a gene's last choice.
    """

    def __init__(self, counts: Ints, prior: Floats | None = None, floor: float | None = None) -> None:
        self._counts = counts
        self._even = (np.arange(counts.max()) < counts[:, None]) / counts[:, None]
        self._floor = (self._even > 0) * (1 / max(2, self._even.size) if floor is None else floor)
        self.chances = self._even.copy() if prior is None else prior.copy()

    def learn(self, elite: Ints) -> None:
        """Move half-way to the elite's frequencies (Expósito-Izquierdo and others, 2013, section 4.4)."""
        cells = (np.arange(len(self._counts)) * self.chances.shape[1] + elite).ravel()
        frequencies = np.bincount(cells, minlength=self.chances.size).reshape(self.chances.shape) / len(elite)
        chances = np.maximum((self.chances + frequencies) / 2, self._floor)
        self.chances = chances / chances.sum(axis=1, keepdims=True)

    def forget(self, genes: Ints | int) -> None:
        """Make all the choices of these genes equally likely."""
        self.chances[genes] = self._even[genes]

    def sample(self, count: int, rng: np.random.Generator) -> Ints:
        """Draw `count` vectors of choices, as (count, genes)."""
        choices = np.empty((count, len(self._counts)), np.int64)
        _draw(np.cumsum(self.chances, axis=1), self._counts, random_stream(rng), choices)
        return choices


@kernel
def _draw(cumulative: Floats, counts: Ints, stream: Stream, choices: Ints) -> None:
    for row in range(len(choices)):
        for gene in range(len(counts)):
            drawn, choice = uniform(stream), 0
            for lower in range(counts[gene] - 1):
                choice += drawn >= cumulative[gene, lower]
            choices[row, gene] = choice
