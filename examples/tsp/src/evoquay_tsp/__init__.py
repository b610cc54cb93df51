"""The travelling salesman problem for evoquay."""

from pathlib import Path

from evoquay.parts import Lazy, hookimpl
from evoquay.problems import Evaluator, Problem


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "tsp": Lazy(Problem, "evoquay_tsp.problem:TravellingSalesman"),
        "tsp-tour": Lazy(Evaluator, "evoquay_tsp.evaluator:TourEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"tsp": [Path(__file__).parent / "presets"]}
