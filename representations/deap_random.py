"""DEAP's randomness, tied to a run's."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded_deap(rng: np.random.Generator) -> Iterator[None]:
    """Make Python's global generator, from which DEAP draws, follow the run's seed.

    Args:
        rng: The run's generator.

    Returns:
        A context manager. After it, the global generator is as it was.

    Example:
        >>> from deap import tools
        >>> with seeded_deap(np.random.default_rng(1)):
        ...     [order] = tools.mutShuffleIndexes([0, 1, 2, 3], indpb=0.5)
        >>> sorted(order)
        [0, 1, 2, 3]
    """
    state = random.getstate()
    random.seed(int(rng.integers(2**63)))
    try:
        yield
    finally:
        random.setstate(state)
