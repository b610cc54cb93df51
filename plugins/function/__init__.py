"""A user's own Python function, or one of pymoo's test problems, as a problem."""

from pathlib import Path

from evoquay.core import Algorithm, Evaluator, Lazy, Problem, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return (
        Lazy.all_of(Problem, __name__, {"function": "problem:FunctionProblem"})
        | Lazy.all_of(Evaluator, __name__, {"function-call": "evaluator:FunctionEvaluator"})
        | Lazy.all_of(Algorithm, __name__, {"chooser": "chooser:Chooser"})
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"function": [shipped_presets("function")]}
