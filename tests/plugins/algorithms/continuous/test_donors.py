from itertools import permutations

import numpy as np
import pytest

from evoquay.plugins.algorithms.continuous.lshade import donors
from support.landscapes import search


@pytest.mark.parametrize("archived", [0, 2])
def test_lshade_draws_every_pair_of_donors_that_differ_and_no_other(archived):
    """Tanabe and Fukunaga (2014): the member and its two donors differ, and only the second may be archived."""
    rng = np.random.default_rng(0)
    drawn = {each for _ in range(500) for each in zip(range(4), *donors(4, archived, rng).tolist(), strict=True)}
    assert drawn == {each for each in permutations(range(4 + archived), 3) if max(each[:2]) < 4}


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_trial_of_de_comes_from_three_other_members(seed):
    """With a crossover rate of 1 a trial is its mutant, and so small a weight keeps that within the bounds."""
    algorithm = {"type": "de", "population": 4, "crossover_rate": 1, "weight": 1e-6}
    points = search(lambda x: x.sum(axis=1), 2, algorithm, 8, seed=seed).history[["x0", "x1"]].to_numpy()
    for row, trial in enumerate(points[4:]):
        others = permutations(np.delete(points[:4], row, axis=0))
        assert min(abs(base + 1e-6 * (plus - minus) - trial).max() for base, plus, minus in others) < 1e-12
