from pathlib import Path

import evoquay
from evoquay.testing import AlgorithmContract, EvaluatorContract, ImproverContract, MutationContract, ProblemContract

HERE = Path(__file__).parents[1]
TOURS = {"type": "tsp", "instances": [HERE / "circle.tsp", {"generate": {"cities": 20}}]}


class TestProblem(ProblemContract):
    problem = TOURS


class TestEvaluator(EvaluatorContract):
    part, problem = "tsp-tour", TOURS


class TestTwoOpt(ImproverContract):
    part, problem, evaluator = "two-opt", TOURS, "tsp-tour"


class TestDoubleBridge(MutationContract):
    part = "double-bridge"


class TestAnts(AlgorithmContract):
    part, problem = "aco", TOURS


def test_the_best_tour_of_a_circle_follows_it():
    """Twelve legs of 2 * 100 * sin(15 degrees), which rounds to 52."""
    assert evoquay.solve("tsp", HERE / "circle.tsp", evaluations=5000).objectives == {"length": 12 * 52}


def test_every_generic_algorithm_far_outdoes_a_random_tour(tmp_path):
    """Random legs in a square of 1000 average 521, so a random tour of 40 cities is about 21,000 long."""
    runs = evoquay.run(HERE / "study.yaml", tmp_path, overrides={"seeds": 1}).runs()
    assert set(runs.algorithm) == {"ga", "brkga", "eda", "ants", "hybrid"}
    assert (runs.status == "done").all()
    assert runs.length.max() < 13_000
