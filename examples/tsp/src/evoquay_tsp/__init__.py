"""The travelling salesman problem for evoquay."""

from pathlib import Path

from evoquay import Evaluator, Improver, Lazy, Mutation, Problem, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "tsp": Lazy(Problem, "evoquay_tsp.problem:TravellingSalesman"),
        "tsp-tour": Lazy(Evaluator, "evoquay_tsp.evaluator:TourEvaluator"),
        "two-opt": Lazy(Improver, "evoquay_tsp.two_opt:TwoOpt"),
        "double-bridge": Lazy(Mutation, "evoquay_tsp.double_bridge:DoubleBridge"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"tsp": [Path(__file__).parent / "presets"]}
