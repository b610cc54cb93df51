"""Random numbers inside kernels. A NumPy generator costs 10 µs to pass in; this stream is one integer."""

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Colony, Floats, Ints
from evoquay.representations.kernels.jit import helper

Stream = NDArray[np.uint64]


def random_stream(rng: np.random.Generator) -> Stream:
    """A stream for `uniform` and `below`, seeded from the run's generator."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@helper
def uniform(stream: Stream) -> float:
    """A number in [0, 1), by SplitMix64 (Steele, Lea and Flood, 2014)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@helper
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 to `limit` − 1."""
    return int(uniform(stream) * limit)


@helper
def choose_step(colony: Colony, row: int, columns: Ints, appeal: Floats, stream: Stream) -> int:
    """An ant at `row` of the trail picks one of `columns`, and leaves its mark. Returns the position.

    `appeal` holds each column's heuristic value, and is overwritten.
    """
    total, chosen = 0.0, 0
    for option in range(len(columns)):
        trail = _power(colony.trail[row, columns[option]], colony.trail_weight)
        appeal[option] = trail * _power(appeal[option], colony.heuristic_weight)
        total += appeal[option]
        if appeal[option] > appeal[chosen]:
            chosen = option
    if not 0 < total < np.inf:
        chosen = below(stream, len(columns))
    elif uniform(stream) >= colony.greed:
        remainder, chosen = uniform(stream) * total, 0
        while chosen < len(columns) - 1 and remainder >= appeal[chosen]:
            remainder -= appeal[chosen]
            chosen += 1
    column = columns[chosen]
    colony.trail[row, column] = colony.local_keep * colony.trail[row, column] + colony.local_add
    return chosen


@helper
def _power(base: float, exponent: float) -> float:
    """The usual exponents without the cost of `pow`."""
    if exponent == 1:
        return base
    return base * base if exponent == 2 else float(base**exponent)
