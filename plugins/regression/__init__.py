"""Symbolic regression: from a table to a formula."""

from pathlib import Path

from evoquay.core import Algorithm, Evaluator, Improver, Lazy, Mutation, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return {
        "regression": Lazy(Problem, f"{__name__}.problem:Regression"),
        "regression-tree": Lazy(Evaluator, f"{__name__}.evaluator:FormulaEvaluator"),
        "regression-edit": Lazy(Mutation, f"{__name__}.search.edits:Edit"),
        "regression-fit": Lazy(Improver, f"{__name__}.search.fitting:FitConstants"),
        "regression-gp": Lazy(Algorithm, f"{__name__}.search.gp:NichedGP"),
    }


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"regression": [shipped_presets("regression")]}
