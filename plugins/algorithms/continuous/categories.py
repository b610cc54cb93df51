"""Sampling and learning the categorical genes in CMA-ES (after Hamano and others, 2024)."""

import numpy as np

from evoquay.core import Floats, KeyKinds

_LEARNING_RATE = 0.25
_SHARE_THAT_STRAYS = 0.3  # of the samples, once every category has settled
_TRUST_IN_THE_START = 0.7


class Categories:
    """A probability for each choice of each categorical gene.

    They move towards the best samples, and none falls to 0.
    """

    def __init__(self, kinds: KeyKinds, start: Floats | None) -> None:
        self.columns = np.flatnonzero(kinds.is_category)
        self._levels = kinds.levels[self.columns]
        self._chances = [np.full(levels, 1 / levels) for levels in self._levels]
        if start is not None:
            self._move_towards(start[None], np.ones(1), _TRUST_IN_THE_START)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw keys for the categorical genes, as (count, categories)."""
        draws, stray = rng.random((len(self.columns), count)), _SHARE_THAT_STRAYS / max(1, len(self.columns))
        choices = [
            np.searchsorted(((1 - stray) * chances + stray / len(chances)).cumsum()[:-1], draw)
            for chances, draw in zip(self._chances, draws, strict=True)
        ]
        return (np.reshape(choices, draws.shape).T + 0.5) / self._levels

    def likeliest(self) -> Floats:
        """Return one row of keys with the likeliest choice of each categorical gene."""
        return (np.array([[chances.argmax() for chances in self._chances]]) + 0.5) / self._levels

    def learn(self, ranked: Floats) -> None:
        """Move the probabilities towards the better half of the samples: whole rows of keys, the best first."""
        if len(self.columns):
            weights = np.log((len(ranked) + 1) / 2 / np.arange(1, len(ranked) // 2 + 1))
            self._move_towards(ranked[: len(weights)], weights / weights.sum(), _LEARNING_RATE)

    def _move_towards(self, keys: Floats, weights: Floats, rate: float) -> None:
        choices = np.minimum((keys[:, self.columns] * self._levels).astype(np.int64), self._levels - 1)
        for chances, column in zip(self._chances, choices.T, strict=True):
            chances += rate * (np.bincount(column, weights, len(chances)) - chances)
