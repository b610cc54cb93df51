"""Robust berth allocation, with three objectives."""

from pathlib import Path

from evoquay.core import Evaluator, Lazy, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    evaluators = {
        "robust-dispatch": "evaluators.dispatch:DispatchEvaluator",
        "robust-placement": "evaluators.placement:PlacementEvaluator",
    }
    return Lazy.all_of(Problem, __name__, {"robust-bap": "problem:RobustBerths"}) | Lazy.all_of(
        Evaluator, __name__, evaluators
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"robust-bap": [shipped_presets("robust-bap")]}
