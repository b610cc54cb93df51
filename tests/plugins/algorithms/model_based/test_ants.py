import numpy as np
import pytest

import evoquay
from evoquay import Choices, Permutation, Product
from evoquay.core import Colony
from evoquay.plugins.algorithms.model_based.constructions import general_constructions
from evoquay.representations import random_stream
from support import QUEUE, function_spec, refusal
from support.seeds import on_most_seeds

DISPLACEMENT = "np.abs(x - np.arange(20)[::-1]).sum(axis=1)"


def run(folder, value, variables, ants="aco", seed=1, **problem):
    spec = function_spec(
        folder, f"return {value}", ants, {"evaluations": 3000}, variables=variables, batch=True, **problem
    )
    return evoquay.run(spec | {"seeds": [seed]}, folder / "out")


@pytest.mark.parametrize(
    "value, variables, heuristic",
    [
        (DISPLACEMENT, {"permutation": 20}, None),
        ("((x - np.roll(x, 1, axis=1)) % 20 != 7).sum(axis=1)", {"permutation": 20}, "successor"),
        ("(x != np.arange(30) % 4).sum(axis=1)", {"choices": 30, "options": 4}, None),
    ],
    ids=["positions", "tour", "choices"],
)
@on_most_seeds
def test_ants_learn_with_no_construction_of_the_problems(value, variables, heuristic, tmp_path, seed):
    """Each optimum is 0. Ants that ignore their trail draw at random, and the colony must close most of their gap."""
    ants = {"type": "aco", "heuristic": heuristic}
    with_trail, without = (
        run(tmp_path / f"{seed}-{weight}", value, variables, ants | {"trail_weight": weight}, seed).runs().value[0]
        for weight in (1, 0)
    )
    assert with_trail < without / 3


@pytest.mark.parametrize("rules", [{"first_trail": 500}, {"first_trail": 0.01}, {"local_update": "add", "greed": 0.5}])
def test_no_setting_of_the_trail_punishes_the_best_walk(rules, tmp_path):
    """The best of 3000 random orders is displaced by about 65 in all. Greedy ants that add would retrace any walk."""
    assert run(tmp_path, DISPLACEMENT, {"permutation": 20}, {"type": "aco"} | rules).runs().value[0] < 50


@pytest.mark.parametrize("change, problem", [("1e-12 *", {}), ("1e12 *", {}), ("-50 +", {}), ("-", {"maximise": True})])
def test_the_walks_do_not_depend_on_the_unit_or_sign_of_the_objective(change, problem, tmp_path):
    """Each change keeps the order of the plans, so the same seed must improve at the same moments."""
    plain = run(tmp_path / "plain", DISPLACEMENT, {"permutation": 20})
    changed = run(tmp_path / "changed", f"{change} {DISPLACEMENT}", {"permutation": 20}, **problem)
    assert changed.traces().evaluations.tolist() == plain.traces().evaluations.tolist()


@pytest.mark.parametrize("name", ["position", "successor"])
def test_greedy_ants_retrace_the_steps_of_a_genome_with_several_parts(name):
    """Only that genome's steps hold more pheromone than the rest, so `walk` must undo `steps`."""
    space = Product(order=Permutation(6), inner=Product(choice=Choices([2, 9, 1]), order=Permutation(3)))
    rng = np.random.default_rng(1)
    construction, [genome] = general_constructions(space)[name], space.sample(1, rng)
    trail = np.ones(construction.shape)
    trail[construction.steps(genome)] = 2
    assert (construction.walk(Colony(trail, 1.0, 2.0, 1.0, 1.0, 1.0, 0.0), 5, random_stream(rng)) == genome).all()


def test_ants_learn_an_order_together_with_its_choices():
    """Robust berths have such a genome, and offer no construction."""
    with_trail, without = (
        evoquay.solve(
            "robust-bap",
            QUEUE,
            {"type": "aco", "trail_weight": weight},
            evaluations=4000,
            overrides={"problem.objectives": ["service_time"]},
        ).objectives["service_time"]
        for weight in (1, 0)
    )
    assert with_trail < 0.9 * without


@pytest.mark.parametrize(
    "variables, cause",
    [({"reals": 3}, "needs permutations, choices"), ({"permutation": 100_000}, "a trail of 10,000,000,000 steps")],
)
def test_ants_refuse_what_no_trail_can_hold(variables, cause, tmp_path):
    """Real numbers have no steps, and a trail grows with the square of a permutation's length."""
    assert cause in refusal(evoquay.validate, function_spec(tmp_path, "return 0", "aco", variables=variables))
