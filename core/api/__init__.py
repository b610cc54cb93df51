"""The Python interface to what the commands do, and to their results."""

from functools import partial

from evoquay.core.api.commands import check, run, solve, validate
from evoquay.core.api.results import Results
from evoquay.core.compat import MOVED, moved
from evoquay.core.engine.job import Result
from evoquay.core.engine.picking import pick

__all__ = ["Result", "Results", "check", "pick", "run", "solve", "validate"]
__all__ += MOVED[__name__]
__getattr__ = partial(moved, __name__)
