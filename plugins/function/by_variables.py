"""The choice of an algorithm for a function."""

import math
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationInfo, model_validator

from evoquay.core import Algorithm, Case, Context, Evaluator, Search, Solution
from evoquay.plugins.function.functions import Function
from evoquay.plugins.function.layout import CategoricalVariable, OrderVariable

_MOST_IDLE_GENERATIONS = 3


class ByVariables(Algorithm):
    """One of four algorithms, by a function's objectives and variables.

    Unless it is given a `population`, that follows the number of variables and is a multiple of `batch_size`.
    When it only repeats candidates that are in the cache, it starts again.
    """

    numbers: Algorithm | None = None
    """For reals and integers, and for any mixture of kinds."""
    categories: Algorithm | None = None
    """For categories alone, and for integers that have only two values."""
    orders: Algorithm | None = None
    """For permutations alone."""
    fronts: Algorithm | None = None
    """For several objectives."""

    @model_validator(mode="before")
    @classmethod
    def _without_the_unused(cls, data: Any, info: ValidationInfo) -> Any:
        """Loading the others' libraries would take longer than a short search."""
        case = getattr(info.context, "only_case", None)
        unused = {"numbers", "categories", "orders", "fronts"} - {_kind_and_size(case)[0]} if case else set()
        return {key: value for key, value in data.items() if key not in unused} if unused else data

    def check(self, case: Case) -> list[Evaluator[Any]]:
        if not isinstance(case.instance, Function):
            raise self.error(f"{self} is for the problem function, not for {case.problem.type}")
        return self._chosen(case).check(case)

    def start(self, context: Context) -> "_Restarting":
        return _Restarting(self._chosen(context.case), context)

    def _chosen(self, case: Case) -> Algorithm:
        (kind, size), function = _kind_and_size(case), case.instance
        algorithm: Algorithm | None = getattr(self, kind)
        if algorithm is None:
            raise self.error(f"for this function, {self} needs an algorithm as `{kind}`")
        if "population" not in type(algorithm).model_fields.keys() - algorithm.model_fields_set:
            return algorithm
        return algorithm.model_copy(update={"population": math.ceil(size / function.batch_size) * function.batch_size})


class _Restarting(Search[Algorithm]):
    def __init__(self, settings: Algorithm, context: Context) -> None:
        super().__init__(settings, context)
        self._search: Search[Any] = settings.start(context)
        self._idle_generations = 0

    def advance(self) -> None:
        if self._idle_generations >= _MOST_IDLE_GENERATIONS:
            self._search, self._idle_generations = self.settings.start(self.context), 0
        spent = self.context.evaluations
        self._search.advance()
        self._idle_generations = self._idle_generations + 1 if spent == self.context.evaluations else 0
        self.finished = self._search.finished

    def adopt(self, solutions: Sequence[Solution]) -> None:
        self._search.adopt(solutions)

    def best(self, count: int) -> list[Solution]:
        return self._search.best(count)


def _kind_and_size(case: Case) -> tuple[str, int]:
    function: Function = case.instance
    variables, genes = function.layout.variables.values(), function.space.key_count or 1
    if len(case.objectives) > 1:
        return "fronts", min(100, max(40, 4 * genes))
    if all(isinstance(each, OrderVariable) for each in variables):
        return "orders", 4
    if all(isinstance(each, CategoricalVariable) or _is_binary(each) for each in variables):
        return "categories", 20
    return "numbers", min(60, max(16, 3 * genes))


def _is_binary(variable: Any) -> bool:
    return variable.part == "choices" and variable.counts.max() <= 2
