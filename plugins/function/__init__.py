"""A user's own Python function, or one of pymoo's test problems, as a problem."""

from importlib.resources import files
from pathlib import Path

from evoquay.core import Algorithm, Evaluator, Lazy, Problem, hookimpl


@hookimpl(specname="evoquay_parts")
def evoquay_problems() -> dict[str, Lazy]:
    return Lazy.all_of(Problem, __name__, {"function": "problem:FunctionProblem"})


@hookimpl(specname="evoquay_parts")
def evoquay_evaluators() -> dict[str, Lazy]:
    return Lazy.all_of(Evaluator, __name__, {"function-call": "evaluator:FunctionEvaluator"})


@hookimpl(specname="evoquay_parts")
def evoquay_algorithms() -> dict[str, Lazy]:
    return Lazy.all_of(Algorithm, __name__, {"chooser": "chooser:Chooser"})


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"function": [Path(str(files("evoquay.configs"))) / "presets" / "function"]}
