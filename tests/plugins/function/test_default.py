import numpy as np
import pytest
import yaml
from pymoo.problems import get_problem

import evoquay as eq
from support import refusal, registry
from support.landscapes import rotated_ellipsoid, search

REALS, BITS = eq.Real(-1, 2, size=3), eq.Integer(0, 1, size=40)
MIXED = {"x": REALS, "n": eq.Integer(0, 9)}
TRAITS = {
    "front-with-equalities": (REALS, {"objectives": 2, "equalities": 1}),
    "costly-front": (MIXED, {"objectives": 2}),
    "front": (eq.Permutation(5), {"objectives": 2}),
    "orders": (MIXED | {"order": eq.Permutation(4)}, {}),
    "noisy-categories": (BITS, {"noisy": True}),
    "costly-noise": (REALS, {"noisy": True}),
    "noise": (MIXED, {"noisy": True, "evaluations": 400}),
    "costly-categories": (eq.Categorical(["a", "b", "c"], size=5), {}),
    "categories": (BITS, {}),
    "constrained-reals": (REALS, {"constraints": 1}),
    "constrained-mixture": (MIXED, {"equalities": 1}),
    "few-reals": (REALS, {"evaluations": 1500}),
    "reals": (REALS, {}),
    "reals-in-batches": (REALS, {"batch_size": 4}),
    "many-reals": (eq.Real(0, 1, size=50), {}),
    "mixture": (MIXED, {}),
    "large-mixture": (eq.Integer(0, 9, size=50), {}),
}


def test_each_recipe_is_tried_below():
    """So that a new one cannot go untested."""
    [preset] = registry().presets("function")
    assert list(yaml.safe_load(preset.path.read_text())["recipes"]) == list(TRAITS)


@pytest.mark.parametrize("name", TRAITS)
def test_the_recipe_that_a_result_prints_repeats_its_search_and_resumes(name):
    """The YAML is all that a user needs to take the recipe over and change it."""
    space, keywords = TRAITS[name]
    outputs = keywords.get("objectives", 1) + keywords.get("constraints", 0) + keywords.get("equalities", 0)

    def function(x):
        numbers = np.hstack(list(x.values())) if isinstance(x, dict) else np.array([hash(each) % 7 for each in x])
        return np.sin(np.arange(1, outputs + 1) * (numbers @ np.arange(len(numbers))) + numbers[0])

    keywords = {"evaluations": 30} | keywords
    found = eq.minimize(function, space, **keywords)
    assert found.recipe.name == name and f"recipe: {name}" in repr(found)
    again = eq.minimize(function, space, algorithm=yaml.safe_load(str(found.recipe)), **keywords)
    assert again.history.drop(columns="seconds").equals(found.history.drop(columns="seconds"))
    resumed = found.resume(20)
    assert (resumed.evaluations, resumed.recipe) == (keywords["evaluations"] + 20, found.recipe)


@pytest.mark.parametrize("stretch", [[1, 1, 1, 1], [1e-6, 1, 1e3, 1e9]])
def test_the_variables_units_do_not_matter(stretch):
    """It is the same valley in other units, far from the origin."""
    space = [(95 * each, 105 * each) for each in stretch]
    assert search(lambda x: rotated_ellipsoid(x / stretch - 100), space, "default", 600).value < 1e-7


@pytest.mark.parametrize("name", ["g3", "g5", "g6", "g10", "g11"])
def test_equalities_and_tiny_feasible_regions_are_solved(name):
    """Fewer than one random point in 10,000 is feasible in each."""
    problem = get_problem(name)
    least = problem.pareto_front().min()
    assert eq.minimize(problem, evaluations=8000, target=least + 1e-4 * abs(least)).reason == "target"


def test_a_front_under_an_equality_is_covered():
    """The front is a quarter of the unit circle, which no mutation would ever hit."""

    def on_a_circle(x):
        return x[:, 0], x[:, 1], (x**2).sum(axis=1) - 1

    found = search(on_a_circle, [(0, 2)] * 2, "default", 2000, objectives=2, equalities=1)
    angles = np.sort([np.arctan2(*point.values) for point in found.front])
    assert np.diff([0, *angles, np.pi / 2]).max() < 0.1


@pytest.mark.parametrize("name", ["reals-in-batches", "constrained-reals", "mixture", "costly-front", "orders"])
def test_batches_keep_eight_workers_busy(name):
    """A batch of nine would take as long as one of sixteen."""
    (space, keywords), sizes = TRAITS[name], []

    def function(x):
        numbers = np.column_stack(list(x.values())) if isinstance(x, dict) else x
        sizes.append(len(numbers))
        return np.sin(numbers.cumsum(axis=1))[:, -1 - len(keywords.keys() - {"batch_size"}) :]

    eq.minimize(function, space, batch=True, **keywords | {"batch_size": 8, "evaluations": 160})
    assert sum(sizes) >= 0.8 * 8 * np.ceil(np.array(sizes) / 8).sum()


def test_a_chooser_without_a_recipe_for_some_budget_is_refused():
    """A study may give it any budget, and must not fail halfway."""
    chooser = {"type": "chooser", "recipes": {"short": {"when": {"max_evaluations": 50}, "algorithm": "de"}}}
    assert "add a last one without `when`" in refusal(search, sum, 2, chooser, 10)
