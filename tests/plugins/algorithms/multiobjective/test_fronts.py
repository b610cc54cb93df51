import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.problems import get_problem
from scipy.spatial.distance import pdist

import evoquay as eq
from evoquay.core import thinned
from evoquay.plugins.algorithms.adapters.directions import directions
from support import refusal
from support.landscapes import search

NEW = ["nsga3", "moead", "sms-emoa", "indicator-ea"]


def values_of(found):
    return np.array([point.values for point in found.front])


@pytest.mark.slow
@pytest.mark.parametrize("name, objectives", [*((name, 3) for name in NEW), ("nsga3", 5), ("indicator-ea", 5)])
def test_the_front_covers_the_sphere(name, objectives):
    """DTLZ2's front is the unit sphere's positive part. A random point lies about 0.4 outside it."""
    problem = get_problem("dtlz2", n_obj=objectives, n_var=objectives + 4)
    values = values_of(eq.minimize(problem, algorithm={"type": name, "population": 40}, evaluations=3000))
    assert np.median(np.linalg.norm(values, axis=1)) < 1.05
    assert (values.max(axis=0) > 0.9).all()


@pytest.mark.parametrize("name", NEW)
def test_constraints_and_unlike_units_keep_the_front_whole(name):
    """The front is the line x + y = 1, whose second objective is a million times the first."""

    def above_a_line(x):
        return x[:, 0], 1e6 * x[:, 1], 1 - x.sum(axis=1)

    found = search(above_a_line, [(0, 1)] * 2, {"type": name, "population": 20}, 1500, objectives=2, constraints=1)
    values = values_of(found) / [1, 1e6]
    assert np.median(values.sum(axis=1)) < 1.03
    assert np.diff([0, *values[:, 0], 1]).max() < 0.2


def test_sms_emoa_refuses_so_many_objectives_that_it_would_crawl():
    """The hypervolume's cost grows exponentially with them."""
    assert "indicator-ea" in refusal(eq.minimize, get_problem("dtlz2", n_obj=6), algorithm="sms-emoa")


@given(st.integers(2, 8), st.integers(2, 120))
def test_there_are_as_many_distinct_directions_as_members(objectives, count):
    """A lattice alone comes only in certain sizes."""
    weights = directions(objectives, count)
    assert weights.shape == (count, objectives)
    assert weights.sum(axis=1) == pytest.approx(1) and weights.min() >= 0
    assert pdist(weights).min() > 1e-3


def test_among_many_objectives_a_point_far_behind_the_front_goes_first():
    """It escapes being dominated by a hair in one objective. By crowding, it would be the last to go."""
    front = np.random.default_rng(0).dirichlet(np.ones(5), 40)
    straggler = np.append(np.sort(front[:, 0])[:2].mean(), np.full(4, 3.0))
    assert 40 not in thinned(np.vstack([front, straggler]), 39)
