from itertools import repeat

import numpy as np
import pytest
from pymoo.core.problem import Problem
from scipy.optimize import Bounds

import evoquay as eq
from support import function_spec, refusal

TOO_MANY = {
    "pairs": lambda: [(0, 1)] * 100_001,
    "array": lambda: np.tile([0, 1], (100_001, 1)),
    "endless": lambda: repeat((0, 1)),
    "bounds": lambda: Bounds(np.zeros(100_001), 1),
    "vectors": lambda: [eq.Real(0, 1, size=100_000)] * 10_000,
    "names": lambda: dict.fromkeys(range(100_001), (0, 1)),
    "kinds": lambda: {"a": eq.Categorical([1, 2], size=50_000), "b": eq.Permutation(50_000), "c": eq.Integer(0, 1)},
    "pymoo": lambda: Problem(n_var=100_001, xl=0, xu=1),
}


@pytest.mark.parametrize("space", TOO_MANY.values(), ids=TOO_MANY)
def test_the_limit_on_variables_holds_however_a_space_is_written(space):
    assert "at most 100,000 variables" in refusal(eq.Optimizer, space())


@pytest.mark.parametrize(
    "problem",
    [
        {"command": ["true"], "variables": {f"v{number}": {"real": [0, 1], "size": 100_000} for number in range(999)}},
        {"command": ["true"], "variables": {"a": {"permutation": 100_000}, "b": {"integer": [0, 1]}}},
        {"function": "zdt1", "options": {"n_var": 10**12}},
        {"function": "dtlz1", "options": {"n_var": 0, "k": 10**12}},
    ],
)
def test_the_limit_on_variables_holds_in_a_spec(problem, tmp_path):
    spec = {"problem": {"type": "function"} | problem, "algorithms": {"ga": "ga"}, "budget": {"evaluations": 1}}
    assert "at most 100,000 variables" in refusal(eq.run, spec, tmp_path)


def test_a_space_at_the_limit_is_taken():
    space = {"a": eq.Real(0, 1, size=99_999), "b": eq.Integer(0, 1)}
    assert len(eq.minimize(lambda p: p["b"], space, algorithm="annealing", evaluations=1).x["a"]) == 99_999


def test_a_study_takes_31_objectives_and_refuses_32_before_any_run(tmp_path):
    def study(count):
        settings = {"objectives": [f"f{number}" for number in range(count)], "variables": {"reals": count}}
        return function_spec(tmp_path, "return x", algorithm="random-search", budget={"evaluations": 4}, **settings)

    assert "at most 31 objectives" in refusal(eq.run, study(32), tmp_path / "refused")
    assert not (tmp_path / "refused").exists()
    assert eq.run(study(31) | {"seeds": 2}, tmp_path / "taken").runs()["hypervolume"].min() > 0


def test_minimize_takes_255_objectives_and_refuses_more_before_any_call():
    """Among so many objectives, no random point dominates another."""
    assert len(eq.minimize(lambda x: x, [(0, 1)] * 255, objectives=255, algorithm="nsga2", evaluations=5).front) == 5
    for count in (256, 10**12):
        assert "at most 255 objectives" in refusal(eq.minimize, lambda x: 1 / 0, [(0, 1)], objectives=count)
