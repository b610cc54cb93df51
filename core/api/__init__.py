"""The doors for programs: what the commands do, and their results."""

from evoquay.core.api.commands import check, design, replan, run, solve, validate
from evoquay.core.api.found import Found
from evoquay.core.api.minimizing import maximize, minimize
from evoquay.core.api.optimizer import Optimizer
from evoquay.core.api.results import Results
from evoquay.core.engine.job import Result
from evoquay.core.engine.picking import pick

__all__ = [
    "Found",
    "Optimizer",
    "Result",
    "Results",
    "check",
    "design",
    "maximize",
    "minimize",
    "pick",
    "replan",
    "run",
    "solve",
    "validate",
]
