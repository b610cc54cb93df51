"""The quadratic assignment problem."""

from pathlib import Path

from evoquay.core import Evaluator, Lazy, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "qap": Lazy(Problem, f"{__name__}.problem:QuadraticAssignment"),
        "qap-assignment": Lazy(Evaluator, f"{__name__}.evaluator:AssignmentEvaluator"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"qap": [shipped_presets("qap")]}
