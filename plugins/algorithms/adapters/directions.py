"""Reference directions among several objectives, for a population of any size."""

import math
from functools import cache

import numpy as np

from evoquay.core import Floats

_CANDIDATES_PER_DIRECTION = 20
_MOST_CANDIDATES = 20_000


@cache
def directions(objectives: int, count: int) -> Floats:
    """Return `count` evenly spread weight vectors that each add up to 1, as (count, objectives).

    They are the finest lattice that fits (Das and Dennis, 1998), and then each next one lies in the widest gap.
    """
    from pymoo.util.reference_direction import das_dennis

    if objectives == 1:
        return np.ones((count, 1))
    steps = 1
    while math.comb(steps + objectives, objectives - 1) <= count:
        steps += 1
    chosen = list(das_dennis(steps, objectives)[:count])
    wanted = min(_CANDIDATES_PER_DIRECTION * count, _MOST_CANDIDATES)
    candidates = np.random.default_rng(0).dirichlet(np.ones(objectives), wanted)
    lengths, gaps = (candidates**2).sum(axis=1), np.full(wanted, np.inf)
    for number in range(count):
        if number == len(chosen):
            chosen.append(candidates[gaps.argmax()])
        gaps = np.minimum(gaps, lengths - candidates @ (2 * chosen[number]) + chosen[number] @ chosen[number])
    return np.array(chosen)
