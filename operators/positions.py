"""Random positions in a batch of genomes."""

import numpy as np

from evoquay.core import Ints


def two_positions(count: int, length: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """For each genome two positions, which differ unless there is only one."""
    first = rng.integers(length, size=count)
    return first, (first + 1 + rng.integers(max(1, length - 1), size=count)) % length


def stretches(count: int, length: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """For each genome the first and the last position of a stretch, as columns that broadcast."""
    first, second = two_positions(count, length, rng)
    return np.minimum(first, second)[:, None], np.maximum(first, second)[:, None]
