"""2-opt, compiled."""

from typing import Any

from evoquay.kernels import kernel
from evoquay.problems import Evaluator
from evoquay.search import Context, Floats, Ints, LocalSearch, Population, Slice, run_in_slices
from evoquay_tsp.evaluator import TourEvaluator

_MOVES_PER_CALL = 1_000_000  # a few milliseconds, so that limits and Ctrl-C cut in


class TwoOpt(LocalSearch):
    """Reverses stretches of a tour until none shortens it."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return None if isinstance(evaluator, TourEvaluator) else "it works with the evaluator tsp-tour"

    def improve(self, population: Population, context: Context) -> Population:
        found = population.copy()
        for row in range(len(found)):
            self._descend(found[row : row + 1], context)
        return found

    def _descend(self, member: Population, context: Context) -> None:
        assert isinstance(context.evaluator, TourEvaluator)
        distances, tour = context.evaluator.distances, member.genomes[0]
        move = in_vain = 0

        def work(allowed: int) -> Slice:
            nonlocal move, in_vain
            move, in_vain, spent, gain = _reverse(distances, tour, move, in_vain, allowed)
            member.costs[0] -= gain
            return Slice(spent, member)

        run_in_slices(context, _MOVES_PER_CALL, work, until=lambda: in_vain >= len(tour) ** 2)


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
