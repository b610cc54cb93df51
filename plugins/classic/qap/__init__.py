"""The quadratic assignment problem."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "qap": Lazy("problem", f"{__name__}.problem:QuadraticAssignment"),
        "qap-assignment": Lazy("evaluator", f"{__name__}.evaluator:AssignmentEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"qap": [shipped_presets("qap")]}
