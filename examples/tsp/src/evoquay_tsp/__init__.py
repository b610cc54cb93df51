"""The travelling salesman problem for evoquay."""

from pathlib import Path

from evoquay import Lazy, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "tsp": Lazy("problem", "evoquay_tsp.problem:TravellingSalesman"),
        "tsp-tour": Lazy("evaluator", "evoquay_tsp.evaluator:TourEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"tsp": [Path(__file__).parent / "presets"]}
