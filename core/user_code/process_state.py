"""What belongs to the whole process, and so to one thread at a time: modules and the global random generators."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

PROCESS_STATE = threading.RLock()


def seed_generators(seed: int) -> None:
    """Seed Python's and NumPy's global generators."""
    random.seed(seed)
    np.random.seed(np.random.SeedSequence(seed).generate_state(4))


@contextmanager
def borrowed_generators() -> Iterator[None]:
    """The caller's own random streams are left as they were."""
    with PROCESS_STATE:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)
