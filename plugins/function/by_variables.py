"""The choice of an algorithm for a function."""

import math
from typing import Any

from evoquay.core import Algorithm, Case, Context, Evaluator, Search
from evoquay.plugins.function.functions import Function
from evoquay.plugins.function.layout import CategoricalVariable, OrderVariable


class ByVariables(Algorithm):
    """One of four algorithms, by a function's objectives and variables.

    Unless it is given a `population`, that follows the number of variables and is a multiple of `batch_size`.
    """

    numbers: Algorithm
    """For reals and integers, and for any mixture of kinds."""
    categories: Algorithm
    """For categories alone, and for integers that have only two values."""
    orders: Algorithm
    """For permutations alone."""
    fronts: Algorithm
    """For several objectives."""

    def check(self, case: Case) -> list[Evaluator[Any]]:
        if not isinstance(case.instance, Function):
            raise self.error(f"{self} is for the problem function, not for {case.problem.type}")
        return self._chosen(case).check(case)

    def start(self, context: Context) -> Search[Any]:
        return self._chosen(context.case).start(context)

    def _chosen(self, case: Case) -> Algorithm:
        function: Function = case.instance
        variables, genes = function.layout.variables.values(), function.space.key_count or 1
        if len(case.objectives) > 1:
            algorithm, size = self.fronts, min(100, max(40, 4 * genes))
        elif all(isinstance(each, OrderVariable) for each in variables):
            algorithm, size = self.orders, 4
        elif all(isinstance(each, CategoricalVariable) or _is_binary(each) for each in variables):
            algorithm, size = self.categories, 20
        else:
            algorithm, size = self.numbers, min(60, max(16, 3 * genes))
        if "population" not in type(algorithm).model_fields.keys() - algorithm.model_fields_set:
            return algorithm
        return algorithm.model_copy(update={"population": math.ceil(size / function.batch_size) * function.batch_size})


def _is_binary(variable: Any) -> bool:
    return variable.part == "choices" and variable.counts.max() <= 2
