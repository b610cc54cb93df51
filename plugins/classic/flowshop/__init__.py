"""The permutation flow shop."""

from pathlib import Path

from evoquay.core import Evaluator, Lazy, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "flowshop": Lazy(Problem, f"{__name__}.problem:FlowShop"),
        "flowshop-order": Lazy(Evaluator, f"{__name__}.evaluator:OrderEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"flowshop": [shipped_presets("flowshop")]}
