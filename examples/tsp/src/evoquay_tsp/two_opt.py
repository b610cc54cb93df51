"""2-opt, compiled."""

from typing import Any

import numpy as np

from evoquay import Context, Evaluator, Floats, Improver, Ints, Population, kernel
from evoquay_tsp.evaluator import TourEvaluator

_MOVES_PER_CALL = 1_000_000  # a few milliseconds, so that limits and Ctrl-C cut in


class TwoOpt(Improver):
    """Reverses stretches of a tour until none shortens it."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return None if isinstance(evaluator, TourEvaluator) else "it works with the evaluator tsp-tour"

    def improve(self, population: Population, context: Context) -> Population:
        assert isinstance(context.evaluator, TourEvaluator)
        found = population[np.arange(len(population))]  # a copy
        for row, tour in enumerate(found.genomes):
            move = in_vain = 0
            while in_vain < len(tour) ** 2:
                allowed = context.allow(_MOVES_PER_CALL)
                move, in_vain, spent, gain = _reverse(context.evaluator.distances, tour, move, in_vain, allowed)
                found.costs[row] -= gain
                context.record(found[[row]], spent)
        return found


@kernel
def _reverse(distances: Floats, tour: Ints, move: int, in_vain: int, allowed: int) -> tuple[int, int, int, float]:
    """Goes round the pairs of positions from `move` on. Each stretch that is priced is one evaluation."""
    spent, total_gain = 0, 0.0
    while in_vain < len(tour) ** 2 and spent < allowed:
        first, last = divmod(move, len(tour))
        move, in_vain = (move + 1) % len(tour) ** 2, in_vain + 1
        if 0 < first < last:
            spent += 1
            before, after = tour[first - 1], tour[(last + 1) % len(tour)]
            gain = distances[before, tour[first]] + distances[tour[last], after]
            gain -= distances[before, tour[last]] + distances[tour[first], after]
            if gain > 0:
                for step in range((last - first + 1) // 2):
                    tour[first + step], tour[last - step] = tour[last - step], tour[first + step]
                total_gain, in_vain = total_gain + gain, 0
    return move, in_vain, spent, total_gain
