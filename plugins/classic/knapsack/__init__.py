"""The knapsack problem with several limits."""

from pathlib import Path

from evoquay.core import Evaluator, Lazy, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "knapsack": Lazy(Problem, f"{__name__}.problem:MultidimensionalKnapsack"),
        "knapsack-repair": Lazy(Evaluator, f"{__name__}.evaluator:RepairEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"knapsack": [shipped_presets("knapsack")]}
