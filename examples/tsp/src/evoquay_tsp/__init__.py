"""The travelling salesman problem for evoquay."""

from pathlib import Path

from evoquay.parts import Lazy, hookimpl
from evoquay.problems import Evaluator, Problem
from evoquay.search import LocalSearch, Mutation


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "tsp": Lazy(Problem, "evoquay_tsp.problem:TravellingSalesman"),
        "tsp-tour": Lazy(Evaluator, "evoquay_tsp.evaluator:TourEvaluator"),
        "two-opt": Lazy(LocalSearch, "evoquay_tsp.two_opt:TwoOpt"),
        "double-bridge": Lazy(Mutation, "evoquay_tsp.double_bridge:DoubleBridge"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"tsp": [Path(__file__).parent / "presets"]}
