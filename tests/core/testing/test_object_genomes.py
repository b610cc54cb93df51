"""Genomes that are Python objects work under every algorithm, and in the contract tests."""

import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from deap import gp

import evoquay
from evoquay import testing
from evoquay.core import genome_identities
from evoquay.core.contracts.genomes import copy_genomes
from support import write

PLUGIN = Path(__file__).with_name("object_genomes.py")
FORMS = ["list", "dict", "array", "cells", "tree"]
GA = {"type": "ga", "population": 10, "mutation_rate": 0.6}
ON_NUMBERS = GA | {"evaluator": {"type": "dials", "form": "numbers", "in_a_product": True}}
ONE_OBJECTIVE = [
    GA,
    GA | {"variation": "or", "crossover_rate": 0.3, "replacement": "fittest", "improve": "lower"},
    *({"type": name, "population": 10} for name in ("dde", "de", "brkga", "eda", "lshade", "random-search")),
    *({"type": name} for name in ("gomea", "adaptive-annealing", "cma-es", "axis-search")),
    {"type": "annealing", "population": 4},
    {"type": "ils", "population": 3, "improve": {"type": "hill-climb", "steps": 3}},
    {"type": "memetic", "algorithm": GA, "improve": "lower", "learning": "baldwinian"},
    {"type": "relay", "stages": [ON_NUMBERS, GA, {"type": "polish", "improve": "lower"}]},
    {"type": "islands", "members": [GA, GA, ON_NUMBERS], "interval": 1},
    {"type": "restarts", "algorithm": GA, "share": 0.3, "keep": 2},
    {"type": "portfolio", "members": [GA, {"type": "dde"}]},
]
FRONTS = [
    *({"type": name, "population": 10} for name in ("nsga2", "nsga3", "spea2", "spea2-plus", "sms-emoa", "moead")),
    {"type": "indicator-ea"},
    {"type": "nsga2", "population": 10, "front_search": "archive-annealing", "front_search_interval": 1},
]


@pytest.fixture(scope="module")
def lock(tmp_path_factory):
    return write(tmp_path_factory.mktemp("lock") / "lock.txt", "3 9 4 8 5 7")


def with_evaluator(setting, evaluator):
    """The algorithm, with the evaluator in each of its solvers that names none."""
    inner = {key: setting[key] for key in ("algorithm", "stages", "members") if key in setting}
    for key, held in inner.items():
        is_list = isinstance(held, list)
        inner[key] = [with_evaluator(each, evaluator) for each in held] if is_list else with_evaluator(held, evaluator)
    return setting | inner if inner else {"evaluator": evaluator} | setting


@pytest.mark.parametrize("algorithm", ONE_OBJECTIVE + FRONTS, ids=lambda each: each["type"])
def test_a_search_among_objects_takes_the_same_steps_as_among_numbers(algorithm, lock):
    """The operators draw the same numbers for every form. So a run differs only if a genome was corrupted, or if
    duplicates were told apart in another way.
    """
    objectives = ["distance", "total"] if algorithm in FRONTS else ["distance"]

    def run(**genome):
        setting = with_evaluator(algorithm, {"type": "dials", **genome})
        overrides = {"problem.objectives": objectives}
        found = evoquay.solve("lock", lock, setting, evaluations=200, plugins=[PLUGIN], overrides=overrides)
        return found.plan, found.generations, [(each.evaluations, each.value) for each in found.trace]

    expected = run(form="numbers")
    for form in FORMS if algorithm["type"] in ("dde", "islands", "relay") else ["cells"]:
        assert run(form=form) == expected, form
    if algorithm["type"] in ("ga", "dde", "nsga2"):
        assert run(form="dict", in_a_product=True) == run(form="numbers", in_a_product=True)


@pytest.mark.parametrize("form", FORMS)
def test_the_contract_tests_take_objects(form, lock):
    evaluator = {"type": "dials", "form": form}
    parts = {
        testing.RepresentationContract: "digits",
        testing.EvaluatorContract: evaluator,
        testing.ImproverContract: "lower",
        testing.AlgorithmContract: GA | {"evaluator": evaluator, "replacement": "diverse"},
        testing.ReplacementContract: "diverse",
        testing.CrossoverContract: "auto",
        testing.MutationContract: "auto",
    }
    for contract, part in parts.items():
        tests = contract()
        tests.part, tests.plugins, tests.evaluator, tests.evaluations = part, [PLUGIN], evaluator, 60
        tests.problem = {"type": "lock", "instances": [lock]}
        tests.spaces = [tests._registry.part("representation", "digits").load()(form)]
        for name in dir(contract):
            if name.startswith("test_"):
                getattr(tests, name)()


def test_a_parent_that_is_selected_twice_gives_two_separate_copies():
    parents = np.fromiter([{"route": [1, 2]}], object)[[0, 0]]
    copies = copy_genomes(parents)
    copies[0]["route"].append(3)
    assert [each["route"] for each in (*copies, *parents)] == [[1, 2, 3], [1, 2], [1, 2], [1, 2]]


def test_identities_follow_the_content_and_not_how_it_was_put_together():
    shared = [1]
    genomes = [{"a": shared, "b": shared}, {"b": [1], "a": [1]}, {"a": [1], "b": [2]}]
    first, second, third = genome_identities(np.fromiter(genomes, object))
    assert len({first, second}) == 1 and first != third


def test_a_tree_with_random_constants_is_the_same_after_a_checkpoint(monkeypatch):
    """A new process knows none of DEAP's classes of constants, and so makes them again."""
    constant = gp.MetaEphemeral("constant", random.random, float)
    trees = np.fromiter((gp.PrimitiveTree([constant()]) for _ in range(2)), object)
    trees[0][0].value, trees[1][0].value = 0.25, 0.5
    saved = pickle.dumps(trees)
    monkeypatch.setattr(gp.MetaEphemeral, "cache", {})
    assert genome_identities(pickle.loads(saved)) == genome_identities(trees)
    assert len(set(genome_identities(trees))) == 2
