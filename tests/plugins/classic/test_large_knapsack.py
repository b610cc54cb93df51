import numpy as np
import pytest
from scipy.optimize import linprog

from evoquay.plugins.classic.knapsack import packing
from evoquay.plugins.classic.knapsack.instance import Goods


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_approximate_prices_of_a_large_knapsack_nearly_solve_its_relaxation(seed):
    """Any prices give an upper bound, and the best give the relaxation's optimum."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, (5, 300)) * np.array([[1], [1], [10], [100], [1000]])
    limits = (weights.sum(axis=1) * [0.1, 0.3, 0.2, 0.9, 0.25]).astype(np.int64)
    goods = Goods(rng.integers(1, 500, 300), weights, limits)
    prices = packing._approximate_prices(goods)
    bound = prices @ limits + np.maximum(goods.values - prices @ weights, 0).sum()
    assert bound == pytest.approx(-linprog(-goods.values, weights, limits, bounds=(0, 1)).fun, rel=0.002)
