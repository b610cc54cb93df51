"""One genome under a compiled search, and that search as the local search of any algorithm."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from evoquay.core import Context, Evaluator, HasMoves, Improver, Moves, Population, Settings, Stop
from evoquay.operators.local_search.moves.steps import Steps, Walk, steps_for
from evoquay.representations import random_stream

EVALUATIONS_IN_A_SLICE = 300_000
_NO_LIMIT = 2**62


def unless_it_has_moves(evaluator: Evaluator[Any]) -> str | None:
    """The objection of all these searches."""
    if evaluator.offering(HasMoves) is None:
        return f"needs compiled moves, and {evaluator} offers none"
    return "takes one objective" if len(evaluator.objectives) > 1 else None


class Walker:
    """It pickles, since it holds neither the moves nor what they keep of the genome."""

    def __init__(self, member: Population, context: Context) -> None:
        genome, cost, moves = member.genomes[0], member.costs[0], moves_of(context)
        evaluations, stream = np.zeros(1, np.int64), random_stream(context.rng)
        self.walk = Walk(genome.copy(), cost.copy(), genome.copy(), cost.copy(), evaluations, *moves[1:3], stream)
        self.memory: Any = None
        """The search's own."""
        self._is_new = True
        self._reported = cost[0]

    @property
    def best(self) -> Population:
        """The best that it has seen."""
        return Population(self.walk.best[None].copy(), self.walk.best_cost[None].copy(), np.zeros(1))

    def resume(self, context: Context) -> None:
        """Before it goes on, as another walker may have used the moves' arrays."""
        moves = moves_of(context)
        # Only a new walk's genome is its best, and may be rewritten as such.
        steps_for(moves).start(
            moves.data, self.walk if self._is_new else self.walk._replace(best=self.walk.best.copy())
        )
        self._is_new = False

    def run(self, context: Context, compiled: Callable[[Steps], Callable[..., Any]], *arguments: Any) -> Any:
        """One slice: the kernel gets the data, the walk, the evaluations that it is allowed, and the arguments."""
        moves, walk, allowed = moves_of(context), self.walk, context.allow(_NO_LIMIT)
        walk.evaluations[0] = 0
        answer = compiled(steps_for(moves))(moves.data, walk, allowed, *arguments)
        has_news, self._reported = walk.best_cost[0] < self._reported, walk.best_cost[0]
        # What is left may be too little for any step. It is forfeited, or else the run would never end.
        context.record(
            self.best if has_news else None, int(walk.evaluations[0]) or allowed * (allowed < _NO_LIMIT // 2)
        )
        if not walk.evaluations[0] and context.exhausted:
            raise Stop
        return answer


def moves_of(context: Context) -> Moves:
    """Those of the context's evaluator. They are kept among its cached properties, which no checkpoint holds."""
    cached = vars(context.evaluator)
    if "_moves" not in cached:
        cached["_moves"] = cast(HasMoves, context.evaluator).compiled_moves()
    return cached["_moves"]


class Walking(Settings):
    """The settings of a search over moves. It is a local search or an algorithm, by what else a class inherits."""

    @abstractmethod
    def go(self, walker: Walker, context: Context) -> None:
        """One whole local search, or one generation."""


class MoveSearch(Walking, Improver):
    """Searches from each feasible member in turn."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        reason = unless_it_has_moves(evaluator)
        return reason and f"it {reason}"

    def improve(self, population: Population, context: Context) -> Population:
        found = population.copy()
        for row in np.flatnonzero(population.violation == 0):
            walker = Walker(found[row : row + 1], context)
            walker.resume(context)
            self.go(walker, context)
            found.genomes[row], found.costs[row] = walker.walk.best, walker.walk.best_cost
        return found
