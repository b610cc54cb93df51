"""A BBOB function as a problem of pymoo's."""

from functools import cache
from typing import Any

import ioh
from pymoo.core.problem import Problem

from evoquay.core import Floats

_loaded = cache(ioh.get_problem)  # these do not pickle


class Bbob(Problem):  # type: ignore[misc]
    """One of BBOB's test functions as a pymoo problem, shifted so that its minimum is 0."""

    def __init__(self, function: int, instance: int, variables: int) -> None:
        super().__init__(n_var=variables, xl=-5.0, xu=5.0)
        self._identity = function, instance, variables

    def _evaluate(self, x: Floats, out: dict[str, Any]) -> None:
        function = _loaded(*self._identity)
        out["F"] = [function(row) - function.optimum.y for row in x]
