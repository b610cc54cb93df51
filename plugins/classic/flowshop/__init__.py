"""The permutation flow shop."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "flowshop": Lazy("problem", f"{__name__}.problem:FlowShop"),
        "flowshop-order": Lazy("evaluator", f"{__name__}.evaluator:OrderEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"flowshop": [shipped_presets("flowshop")]}
