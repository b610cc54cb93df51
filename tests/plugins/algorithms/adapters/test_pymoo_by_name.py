import pickle

import numpy as np
import pytest

import evoquay as eq
from evoquay.plugins.algorithms.adapters.pymoo_catalogue import _classes
from support import refusal
from support.landscapes import optimum, search
from support.shared_objects import changed_since, shared_objects

SINGLE = ["GA", "DE", "PSO", "ES", "ISRES", "G3PCX", "NelderMead", "PatternSearch", "CMAES", "BRKGA"]
SEVERAL = ["NSGA2", "UNSGA3", "RVEA", "CTAEA", "MOEAD", "GDE3", "CMOPSO"]
REFUSED = ["DNSGA2", "KGB", "PINSGA2", "Optuna"]
SLOW_TO_COMPILE = ["AGEMOEA", "AGEMOEA2"]
NEEDED_OPTIONS = {
    "RNSGA2": {"ref_points": [[0.5, 0.5]]},
    "RNSGA3": {"ref_points": [[0.5, 0.5]], "pop_per_ref_point": 20},
}


def sphere(x):
    return ((x - optimum(3)) ** 2).sum(axis=-1)


@pytest.mark.parametrize("name", SINGLE)
def test_pymoos_algorithms_for_one_objective_beat_chance(name):
    """The best of 1500 random points is about 0.25."""
    options = {"ES": {"n_offsprings": 30}, "ISRES": {"n_offsprings": 30}, "GA": {"pop_size": 20}}.get(name, {})
    options |= {"n_elites": 5, "n_offsprings": 15, "n_mutants": 5} if name == "BRKGA" else {}
    assert search(sphere, 3, {"type": "pymoo", "algorithm": name, "options": options}, 1500, target=0.05).value <= 0.05


@pytest.mark.parametrize("name", SEVERAL)
def test_pymoos_algorithms_for_fronts_get_their_directions(name):
    """The front of two distances is the line between their points, where they add up to 1."""

    def distances(x):
        return np.hypot(x[:, 0], x[:, 1]), np.hypot(x[:, 0] - 1, x[:, 1])

    found = search(distances, 2, {"type": "pymoo", "algorithm": name, "options": {"pop_size": 20}}, 500, objectives=2)
    assert np.median([sum(point.values) for point in found.front]) < 1.05


@pytest.mark.parametrize("name", ["DE", "G3PCX", "NelderMead", "CMAES"])
def test_a_search_that_is_pickled_at_every_step_equals_a_straight_one(name):
    """The last three hold a generator, which does not pickle."""
    settings = {"algorithm": {"type": "pymoo", "algorithm": name}, "evaluations": 40 if name == "NelderMead" else 130}
    optimizer = eq.Optimizer([(-5, 5)] * 3, **settings)
    while not optimizer.done:
        candidates = optimizer.ask()
        optimizer.tell(candidates, [sphere(each) for each in candidates])
        optimizer = pickle.loads(pickle.dumps(optimizer))
    assert optimizer.result().value == eq.minimize(sphere, [(-5, 5)] * 3, **settings).value


@pytest.mark.parametrize(
    "settings, objectives, words",
    [
        ({"algorithm": "NSGA33"}, 2, "NSGA3"),
        ({"algorithm": "DE", "options": {"popsize": 5}}, 1, "pop_size"),
        ({"algorithm": "PSO"}, 2, "takes one objective"),
        ({"algorithm": "RNSGA2"}, 2, "ref_points"),
        *(({"algorithm": name}, 1, f"cannot run pymoo's {name}") for name in REFUSED),
        ({"algorithm": "BGA"}, 1, "genes of two values"),
        ({"algorithm": "GA", "options": {"crossover": "sbx"}}, 1, "cannot make GA from these options"),
        ({"algorithm": "RNSGA2", "options": {"ref_points": [[0, 0, 0]]}}, 2, "cannot make RNSGA2"),
    ],
)
def test_what_pymoo_would_swallow_or_fail_on_later_is_refused(settings, objectives, words):
    """pymoo ignores a keyword that it does not know."""
    assert words in refusal(search, sphere, 3, {"type": "pymoo"} | settings, 10, objectives=objectives)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW_TO_COMPILE))
        for name in _classes()
        if name not in REFUSED
    ],
)
def test_every_other_algorithm_runs_repeats_and_changes_nothing_of_pymoos(name):
    """The global generator is stirred between the calls, so a search that drew from it unseeded would not repeat."""

    def stirring(x):
        np.random.seed()
        return np.column_stack([((x - number) ** 2).sum(axis=1) for number in range(objectives)])

    objectives, before = 2 if ".moo." in _classes()[name] else 1, shared_objects()
    space = eq.Integer(0, 1, size=20) if name == "BGA" else 4
    algorithm = {"type": "pymoo", "algorithm": name, "options": NEEDED_OPTIONS.get(name, {})}
    first, second = (search(stirring, space, algorithm, 230, objectives=objectives, cache=False) for _ in range(2))
    assert first.evaluations == 230
    assert first.history["x0"].equals(second.history["x0"]) or name in ("PatternSearch", "DIRECT")
    assert changed_since(before) == []
