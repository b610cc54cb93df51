"""The choice of an algorithm by what is known of a function before its first call."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from evoquay.core import Algorithm, Budget, Case, Context, Count, Evaluator, KeyKinds, Search, Settings
from evoquay.plugins.function.functions import Function

_Kind = Literal["reals", "integers", "categories", "orders"]


class Conditions(Settings):
    """The conditions under which a recipe is chosen for a function. One that is left out holds for any."""

    has: list[_Kind] = []
    """The kinds of variables that the function must have. An integer with only two values is a category."""
    only: list[_Kind] | None = None
    """The only kinds of variables that the function may have."""
    max_genes: Count | None = None
    """The most numbers, choices and items to order that the function may take in all."""
    max_choices: Count | None = None
    """The most choices that the function's categories may have in all."""
    max_evaluations: Count | None = None
    """The largest budget of evaluations. One without a limit on evaluations is not known to stay below it."""
    min_evaluations: Count | None = None
    """The smallest budget of evaluations. One without a limit on evaluations is not known to reach it."""
    max_batch_size: Count | None = None
    """The largest `batch_size` that the function may have."""
    several_objectives: bool | None = None
    """Whether the function has more than one objective."""
    constrained: bool | None = None
    """Whether the function has constraints or equalities."""
    equalities: bool | None = None
    """Whether the function has equality constraints."""
    noisy: bool | None = None
    """Whether the function is declared `noisy`."""

    def hold(self, case: Case, budget: Budget) -> bool:
        """Whether all the conditions hold for this function and budget."""
        function: Function = case.instance
        keys = function.space.key_kinds
        kinds = _kinds_among(keys)
        answers = (
            (self.several_objectives, len(case.objectives) > 1),
            (self.constrained, function.constraints + function.equalities > 0),
            (self.equalities, function.equalities > 0),
            (self.noisy, function.policy.is_noisy),
        )
        evaluations = budget.evaluations or math.nan
        return (
            kinds >= set(self.has)
            and (self.only is None or kinds <= set(self.only))
            and all(wanted in (None, answer) for wanted, answer in answers)
            and (self.max_genes is None or len(keys.levels) <= self.max_genes)
            and (self.max_choices is None or keys.levels[keys.is_category].sum() <= self.max_choices)
            and (self.max_batch_size is None or function.batch_size <= self.max_batch_size)
            and (self.max_evaluations is None or evaluations <= self.max_evaluations)
            and (self.min_evaluations is None or evaluations >= self.min_evaluations)
        )


class Option(Settings):
    """An algorithm, and the functions that it is for."""

    when: Conditions = Conditions()
    """The conditions on the functions that this recipe is for. By default, all."""
    algorithm: Algorithm
    """The algorithm that runs if the conditions hold."""


class Chooser(Algorithm):
    """For the problem `function`: runs the first of its recipes whose conditions hold."""

    recipes: Annotated[dict[str, Option], Field(min_length=1)]
    """The recipes by name, in the order in which they are tried."""

    @classmethod
    def is_worth_drawing(cls, evaluator: Evaluator[Any], budget: Budget) -> bool:
        return False  # on one function, it is one of its recipes

    def check(self, case: Case) -> list[Evaluator[Any]]:
        if not isinstance(case.instance, Function):
            raise self.error(f"{self} is for the problem function, not for {case.problem.type}")
        conditions = [each.when for each in self.recipes.values()]
        limits = {1, *(limit for each in conditions for limit in (each.min_evaluations, each.max_evaluations) if limit)}
        budgets = [Budget(stall=1), *(Budget(evaluations=limit + more) for limit in sorted(limits) for more in (0, 1))]
        reachable = dict(self.recipe_for(case, budget) for budget in budgets)
        return [evaluator for algorithm in reachable.values() for evaluator in algorithm.check(case)]

    def recipe_for(self, case: Case, budget: Budget) -> tuple[str, Algorithm]:
        """The name and the algorithm of the recipe that runs."""
        for name, option in self.recipes.items():
            if option.when.hold(case, budget):
                return name, option.algorithm
        raise self.error(f"no recipe of {self} is for this function at every budget; add a last one without `when`")

    def start(self, context: Context) -> Search[Any]:
        name, algorithm = self.recipe_for(context.case, context.budget)
        return algorithm.start(context.member(name))


def _kinds_among(keys: KeyKinds) -> set[str]:
    flags = {"reals": keys.is_real, "integers": keys.is_integer, "categories": keys.is_category, "orders": keys.order}
    return {kind for kind, each in flags.items() if each.any()}
