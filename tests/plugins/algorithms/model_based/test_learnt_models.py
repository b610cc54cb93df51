import numpy as np
import pytest

import evoquay as eq
from evoquay.plugins.algorithms.model_based.gaussian_process import GaussianProcess
from evoquay.plugins.algorithms.model_based.linkage import linkage_tree
from evoquay.representations import Choices, Reals
from support.landscapes import search
from support.seeds import on_most_seeds

BLOCKS = np.random.default_rng(0).permutation(32).reshape(8, 4)


def test_the_linkage_tree_has_each_block_of_bits_that_vary_together():
    """All bits of a block are equal in each genome, and blocks are independent."""
    rng, space = np.random.default_rng(1), Choices([2] * 32)
    genomes = np.empty((200, 32), np.int64)
    genomes[:, BLOCKS] = rng.integers(2, size=(200, 8, 1))
    groups = {frozenset(group) for group in linkage_tree(space.to_keys(genomes), space.key_kinds, rng)}
    assert {frozenset(block) for block in BLOCKS} <= groups


@on_most_seeds
def test_gomea_solves_scattered_traps(seed):
    """Each 1 in a block costs more, unless all four are 1. Only whole blocks can be mixed with gain."""

    def traps(bits):
        ones = bits[:, BLOCKS].sum(axis=2)
        return np.where(ones == 4, 0, ones + 1).sum(axis=1)

    assert search(traps, eq.Integer(0, 1, size=32), "gomea", 30_000, target=0, seed=seed).reason == "target"


def test_the_gaussian_process_learns_which_variable_matters():
    """The second has no effect, so its scale grows, and new points are then predicted well."""
    keys, model = np.random.default_rng(0).random((40, 2)), GaussianProcess(Reals([0, 0], [1, 1]).key_kinds)
    values = np.sin(8 * keys[:, :1])
    model.fit(keys[:30], values[:30], np.ones(2), steps=30)
    assert model.scales[1] > 10 * model.scales[0]
    assert model.predict(keys[30:])[0] == pytest.approx(values[30:], abs=0.02)


def test_the_gaussian_process_keeps_its_uncertainty_when_its_matrix_is_nearly_singular():
    """A plane drives the scales up and the noise down. The order of the points then changes only the rounding."""
    rng, model = np.random.default_rng(0), GaussianProcess(Reals([0, 0], [1, 1]).key_kinds)
    keys, others = rng.random((2, 60, 2))
    deviations = []
    for points, steps in ((keys, 60), (keys[::-1], 0)):
        model.fit(points, points[:, :1], np.ones(2), steps)
        deviations.append(model.predict(others)[1])
    assert deviations[0] == pytest.approx(deviations[1], rel=0.01)


@on_most_seeds
def test_bayesian_optimisation_solves_branins_function_in_sixty_evaluations(seed):
    """Its least value is 5 / (4π). The best of sixty random points lies about 0.8 above that."""

    def branin(points):
        x, y = points.T
        return (y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6) ** 2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10

    assert (
        search(branin, [(-5, 10), (0, 15)], "bayesian", 60, target=5 / (4 * np.pi) + 0.005, seed=seed).reason
        == "target"
    )


@on_most_seeds
def test_bayesian_optimisation_finds_a_small_feasible_region(seed):
    """The disc is a 1300th of the space, and its leftmost point is at 2.85.

    The objective ignores the second variable, and the constraint's model must not.
    """

    def in_a_disc(x):
        return x[:, 0], np.hypot(x[:, 0] - 3, x[:, 1] + 2) - 0.15

    found = search(in_a_disc, 2, "bayesian", 60, constraints=1, target=2.853, seed=seed)
    assert found.feasible and found.value <= 2.853
