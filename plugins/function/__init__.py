"""A user's own Python function, or one of pymoo's test problems, as a problem."""

from evoquay.core import Evaluator, Lazy, Problem, hookimpl


@hookimpl(specname="evoquay_parts")
def evoquay_problems() -> dict[str, Lazy]:
    return Lazy.all_of(Problem, __name__, {"function": "problem:FunctionProblem"})


@hookimpl(specname="evoquay_parts")
def evoquay_evaluators() -> dict[str, Lazy]:
    return Lazy.all_of(Evaluator, __name__, {"function-call": "evaluator:FunctionEvaluator"})
