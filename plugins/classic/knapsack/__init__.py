"""The knapsack problem with several limits."""

from importlib.resources import files
from pathlib import Path

from evoquay.core import Evaluator, Lazy, Problem, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "knapsack": Lazy(Problem, f"{__name__}.problem:MultidimensionalKnapsack"),
        "knapsack-repair": Lazy(Evaluator, f"{__name__}.evaluator:RepairEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"knapsack": [Path(str(files("evoquay.configs"))) / "presets" / "knapsack"]}
