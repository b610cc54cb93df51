"""The doors for programs: what the commands do, and their results."""

from evoquay.core.api.commands import check, run, solve, validate
from evoquay.core.api.results import Results
from evoquay.core.engine.job import Result
from evoquay.core.engine.picking import pick

__all__ = ["Result", "Results", "check", "pick", "run", "solve", "validate"]
