"""DEAP's randomness, tied to a run's."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded_deap(rng: np.random.Generator) -> Iterator[None]:
    """DEAP draws from Python's global generator. Inside, that follows `rng`; afterwards it is as it was."""
    state = random.getstate()
    random.seed(int(rng.integers(2**63)))
    try:
        yield
    finally:
        random.setstate(state)
