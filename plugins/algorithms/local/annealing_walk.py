"""Simulated annealing over compiled moves, as an algorithm."""

from evoquay.core import Context, Solver
from evoquay.operators.local_search.moves.annealing import anneal
from evoquay.operators.local_search.moves.walker import EVALUATIONS_IN_A_SLICE, Walker
from evoquay.plugins.algorithms.local.walks import WalkingSearch

_FEWEST_LEVELS = 50
_LEVELS_IN_A_TIME_LIMIT = 200
_LEVELS_IN_A_GENERATION = 5
_LEVELS_WITHOUT_A_BUDGET = 1000


class AnnealingWalk(WalkingSearch[Solver]):
    """Without a temperature, its first level is cold and measures the rises."""

    def __init__(
        self, settings: Solver, context: Context, hottest: float | None, cooling: float, *, seeded: bool
    ) -> None:
        super().__init__(settings, context, seeded=seeded)
        self._hottest, self._cooling, self._level = hottest, cooling, 0
        self._moves = int(min(EVALUATIONS_IN_A_SLICE, 1 + min(context.left()[0], 1e15) // _FEWEST_LEVELS))

    def walk(self, walker: Walker) -> None:
        budget, moves = self.context.budget, self._moves
        if budget.seconds and not (budget.evaluations or budget.generations):
            moves = min(moves, walker.evaluations_in(budget.seconds / _LEVELS_IN_A_TIME_LIMIT, self.context))
        for _ in range(_LEVELS_IN_A_GENERATION):
            self._level += 1
            has_length = self.context.budget.has_length
            progress = self.context.progress if has_length else self._level / _LEVELS_WITHOUT_A_BUDGET
            rise = anneal(walker, self.context, moves, (self._hottest or 0) * self._cooling**progress)
            self._hottest = self._hottest or rise / 3
