"""A bandit that gives the budget to the members, or the operators, that are paying off."""

import itertools
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from evoquay.core import Algorithm, Case, Context, Crossover, Evaluator, Mutation, Search, Solution
from evoquay.plugins.hybrids.bandit import Bandit
from evoquay.plugins.hybrids.members import Members, best_of, check_all
from evoquay.plugins.hybrids.meter import Meter, counts_seconds

_LEADERS_WATCHED = 5
_REWARD_FOR_OWN_PROGRESS = 0.1


class Portfolio(Algorithm):
    """Shares the budget by recent success: among `members`, or among the operators of one `algorithm`.

    Success is measured per evaluation, per generation or per second: the first of these that the budget limits.
    """

    members: Members | None = None
    """The algorithms that compete for the budget, as a list or by name. Give either these or `algorithm`."""
    share_best: bool = True
    """Whether a member is handed the portfolio's best plan before its turn."""
    algorithm: Algorithm | None = None
    """The one algorithm on whose population the `crossovers` and `mutations` take turns."""
    crossovers: list[Crossover] = []
    """The crossovers that compete within `algorithm`."""
    mutations: list[Mutation] = []
    """The mutations that compete within `algorithm`. If `crossovers` are given too, each pair of the two competes."""
    exploration: Annotated[float, Field(gt=0, le=1)] = 0.2
    """The share of the budget that is spread equally over the competitors, whatever their success."""
    memory: Annotated[float, Field(ge=0, lt=1)] = 0.8
    """The fraction of a competitor's record of success that remains after each of its turns."""

    @model_validator(mode="after")
    def _has_one_kind_of_arm(self) -> Self:
        has_operators = bool(self.crossovers or self.mutations)
        if (self.members is None) == (self.algorithm is None) or has_operators != (self.members is None):
            raise ValueError("give either `members`, or an `algorithm` with `crossovers` or `mutations`")
        for name in ("crossover", "mutation"):
            if getattr(self, f"{name}s") and not hasattr(self.algorithm, name):
                raise ValueError(f"{self.algorithm} has no {name} to vary")
        return self

    def arms(self) -> dict[str, Algorithm]:
        """The members, or the algorithm with each combination of operators."""
        if self.algorithm is None:
            return self.members or {}
        options = {name: each for name, each in (("crossover", self.crossovers), ("mutation", self.mutations)) if each}
        arms: dict[str, Algorithm] = {}
        for operators in itertools.product(*options.values()):
            name = "+".join(operator.type for operator in operators)
            changes = dict(zip(options, operators, strict=True))
            arms[f"{name}-{len(arms) + 1}" if name in arms else name] = self.algorithm.model_copy(update=changes)
        return arms

    def check(self, case: Case) -> list[Evaluator[Any]]:
        return check_all(self.arms(), case)

    def start(self, context: Context) -> "_Search":
        return _Search(self, context)


class _Search(Search[Portfolio]):
    def __init__(self, settings: Portfolio, context: Context) -> None:
        super().__init__(settings, context)
        arms = settings.arms()
        if settings.algorithm is None:
            self._searches = [arm.start(context.member(name)) for name, arm in arms.items()]
        else:
            # One search, which each arm steps with its own operators and on its own account.
            # It starts from a named mutation, since `annealing` with `auto` may make compiled moves instead of any.
            first = min(arms.values(), key=lambda arm: bool(settings.mutations) and arm.mutation.type == "auto")  # type: ignore[attr-defined]
            search = first.start(context)
            self._searches = [search] * len(arms)
            self._arm_settings = [(arm, search.context.member(name)) for name, arm in arms.items()]
        self._bandit = Bandit(len(arms), settings.exploration, settings.memory)
        self._told: list[object] = [None] * len(arms)

    def advance(self) -> None:
        arm = self._bandit.choose([arm for arm, search in enumerate(self._searches) if not search.finished])
        search = self._searches[arm]
        best = _ranks(self.context.best())
        if self.settings.algorithm is not None:
            search.settings, search.context = self._arm_settings[arm]
        elif self.settings.share_best and best != self._told[arm]:
            search.adopt(self.context.best())
        leaders = _ranks(search.best(_LEADERS_WATCHED))
        meter = Meter(self.context, in_seconds=counts_seconds(self.context))
        search.step()
        budget = self.context.budget
        cost = 1 if budget.generations and not budget.evaluations else meter.spent()
        self._told[arm] = _ranks(self.context.best())
        has_new_leaders = _ranks(search.best(_LEADERS_WATCHED)) != leaders
        self._bandit.update(arm, (self._told[arm] != best) + _REWARD_FOR_OWN_PROGRESS * has_new_leaders, cost)
        self.finished = all(each.finished for each in self._searches)

    def adopt(self, solutions: Sequence[Solution]) -> None:
        for search in dict.fromkeys(self._searches):
            search.adopt(solutions)

    def best(self, count: int) -> list[Solution]:
        return best_of(self.context, list(dict.fromkeys(self._searches)), count)


def _ranks(solutions: list[Solution]) -> list[tuple[float, ...]]:
    return [solution.rank for solution in solutions]
