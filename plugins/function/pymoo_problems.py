"""A problem of pymoo's as a function with its space."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evoquay.core import InputError
from evoquay.plugins.function.layout import Layout
from evoquay.plugins.function.spaces import layout_of
from evoquay.representations import Categorical, Integer, Real


def is_pymoo_problem(value: Any) -> bool:
    """Told without importing pymoo."""
    return any((each.__module__, each.__name__) == ("pymoo.core.problem", "Problem") for each in type(value).__mro__)


@dataclass(frozen=True)
class PymooProblem:
    """Called with one candidate if the problem is elementwise, and otherwise with a batch."""

    problem: Any

    @property
    def takes_batches(self) -> bool:
        return not (self.problem.elementwise or self._named_variables)

    def layout(self) -> Layout:
        """Its named variables, or else its bounds."""
        problem = self.problem
        if self._named_variables:
            return layout_of({name: _kind(each) for name, each in self._named_variables.items()})
        if problem.xl is None or problem.xu is None or problem.n_var < 1:
            raise InputError("the pymoo problem needs `n_var`, and the bounds `xl` and `xu`")
        low, high = np.broadcast_to(problem.bounds(), (2, problem.n_var)).astype(float).tolist()
        return layout_of(list(map(Integer if problem.vtype in (int, bool) else Real, low, high)))

    def __call__(self, x: Any) -> Any:
        outputs = np.column_stack(
            self.problem.evaluate(x if self.takes_batches else np.array([x]), return_values_of=["F", "G", "H"])
        )
        return outputs if self.takes_batches else outputs[0]

    @property
    def _named_variables(self) -> dict[str, Any]:
        return getattr(self.problem, "vars", None) or {}


def _kind(variable: Any) -> Real | Integer | Categorical:
    from pymoo.core import variable as pymoo

    if isinstance(variable, pymoo.Real | pymoo.Integer):
        return (Real if isinstance(variable, pymoo.Real) else Integer)(*variable.bounds)
    return Categorical([False, True] if isinstance(variable, pymoo.Binary) else variable.options)
