import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoquay as eq
from evoquay.plugins.algorithms.local.moves import moves_for
from evoquay.representations import Choices, Permutation, Product, Reals
from support.landscapes import search


@given(st.integers(2, 12), st.integers(0, 10**6))
def test_every_move_of_an_order_gives_another_order(length, seed):
    """A move works on keys, so two items must never land on one place."""
    space, rng = Permutation(length), np.random.default_rng(seed)
    start = space.to_keys(space.sample(1, rng))
    for move in moves_for(space.key_kinds):
        move(keys := start.repeat(5, axis=0), rng)
        assert np.sort(keys) == pytest.approx(np.sort(start).repeat(5, axis=0))
        assert (keys != start).any(axis=1).all()


@given(st.lists(st.integers(1, 9), min_size=1, max_size=5), st.booleans(), st.integers(0, 10**6))
def test_every_move_keeps_a_mixed_genome_valid(counts, ordered, seed):
    """Steps are drawn without regard to the bounds, and must be turned back at them."""
    space = Product(order=Permutation(3), choices=Choices(counts, ordered), reals=Reals([0, 2], [1, 2]))
    rng = np.random.default_rng(seed)
    for move in moves_for(space.key_kinds):
        move(keys := space.to_keys(space.sample(1, rng)).repeat(5, axis=0), rng)
        assert space.fault(space.from_keys(keys)) is None


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_it_finds_the_tour_round_a_circle_in_any_unit(unit):
    """The shortest tour through 25 points on a circle goes round it, and no temperature is given."""
    places = np.exp(2j * np.pi * np.random.default_rng(0).permutation(25) / 25)

    def length(tours):
        return unit * abs(places[tours] - places[np.roll(tours, 1, axis=1)]).sum(axis=1)

    shortest = unit * 50 * np.sin(np.pi / 25)
    assert search(length, eq.Permutation(25), "adaptive-annealing", 8000, target=shortest * 1.0001).reason == "target"


def test_it_fills_a_knapsack_to_its_limit():
    """Forty items weigh 1 each and ten fit, so the ten dearest are best."""

    def packing(taken):
        return -taken @ np.arange(40.0), taken.sum(axis=1) - 10

    found = search(packing, eq.Integer(0, 1, size=40), "adaptive-annealing", 5000, constraints=1, target=-345)
    assert found.x.tolist() == [0] * 30 + [1] * 10
