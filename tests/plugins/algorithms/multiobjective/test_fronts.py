import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga3 import ReferenceDirectionSurvival
from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.problems import get_problem
from scipy.spatial.distance import pdist

import evoquay as eq
from evoquay.core import Population, thinned
from evoquay.plugins.algorithms.adapters.directions import directions
from evoquay.plugins.algorithms.multiobjective import moead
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
        return x[:, 0], 1e6 * (x[:, 1] - x[:, 0]), 1 - x[:, 1]

    found = search(above_a_line, [(0, 1), (0, 2)], {"type": name, "population": 20}, 1500, objectives=2, constraints=1)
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


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_of_equal_points_one_stays(objectives):
    """Each of 12 points of a front comes five times, so 12 places hold them all."""
    rng = np.random.default_rng(objectives)
    points = rng.permutation(np.arange(12).repeat(5))
    costs = rng.dirichlet(np.ones(objectives), 12)[points]
    assert len(set(points[thinned(costs, 12)])) == 12
    assert len(set(Population(points, costs, np.zeros(60)).best(12).genomes)) == 12


def test_a_lonely_point_that_comes_twice_outlasts_a_crowd():
    """The middle of the front adds most to it, but either copy adds nothing beside the other."""
    places = np.concatenate([np.linspace(0, 0.1, 20), [0.5, 0.5 + 1e-12], np.linspace(0.9, 1, 20)])
    assert len({20, 21} & set(thinned(np.column_stack([places, 1 - places]), 10))) == 1


@pytest.mark.parametrize(
    "settings, survival, calls",
    [
        ({"type": "nsga2"}, RankAndCrowding, 3),
        ({"type": "nsga3"}, ReferenceDirectionSurvival, 3),
        ({"type": "sms-emoa"}, LeastHypervolumeContributionSurvival, 3),
        ({"type": "spea2", "survival": "pymoo"}, SPEA2Survival, 3),
        ({"type": "spea2"}, SPEA2Survival, 0),
    ],
)
def test_pymoos_survival_runs_where_the_manual_says_so(settings, survival, calls, monkeypatch):
    """It chooses once in each of three generations."""
    made, real = [], survival._do
    monkeypatch.setattr(survival, "_do", lambda *given, **named: made.append(1) or real(*given, **named))
    eq.minimize(get_problem("zdt1"), algorithm=settings | {"population": 20}, generations=3)
    assert len(made) == calls


def test_the_two_survivals_of_spea2_give_fronts_as_good():
    """A run's hypervolume is about 0.86, with a standard deviation of 0.005. Random search gets 0.4."""

    def hypervolume(survival, seed):
        algorithm = {"type": "spea2", "population": 20, "survival": survival}
        found = eq.minimize(get_problem("zdt1", n_var=4), algorithm=algorithm, evaluations=1000, seed=seed)
        return moocore.hypervolume(values_of(found), ref=1.1)

    ours, theirs = (np.median([hypervolume(each, seed) for seed in range(1, 8)]) for each in ("compiled", "pymoo"))
    assert ours == pytest.approx(theirs, abs=0.03)
    assert ours > 0.8


@pytest.mark.filterwarnings("error")
def test_pymoos_spea2_survival_takes_a_constant_objective():
    """Its normalisation would divide by zero."""
    algorithm = {"type": "spea2", "population": 10, "survival": "pymoo"}
    found = search(lambda x: (x[:, 0], -x[:, 0], 0 * x[:, 0]), 2, algorithm, 50, objectives=3)
    assert len(found.front) >= 10


@pytest.mark.parametrize("neighbour_mating, sizes", [(1, {3}), (0, {30}), (0.5, {3, 30})])
def test_moead_replaces_where_it_mated(neighbour_mating, sizes, monkeypatch):
    """Li and Zhang (2009), steps 2.1 and 2.5: one draw chooses the range of both."""
    seen, real = set(), moead._Search._with
    monkeypatch.setattr(moead._Search, "_with", lambda *given: seen.update(map(len, given[-1])) or real(*given))
    algorithm = {"type": "moead", "population": 30, "neighbours": 3, "neighbour_mating": neighbour_mating}
    eq.minimize(get_problem("zdt1"), algorithm=algorithm, generations=3)
    assert seen == sizes
