"""Robust berth allocation, with three objectives."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    evaluators = {
        "robust-dispatch": "evaluators.dispatch:DispatchEvaluator",
        "robust-placement": "evaluators.placement:PlacementEvaluator",
    }
    return Lazy.all_of("problem", __name__, {"robust-bap": "problem:RobustBerths"}) | Lazy.all_of(
        "evaluator", __name__, evaluators
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"robust-bap": [shipped_presets("robust-bap")]}
