"""The knapsack problem with several limits."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "knapsack": Lazy("problem", f"{__name__}.problem:MultidimensionalKnapsack"),
        "knapsack-repair": Lazy("evaluator", f"{__name__}.evaluator:RepairEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"knapsack": [shipped_presets("knapsack")]}
