"""A local search as a stage of its own."""

from collections.abc import Sequence

from evoquay.core import Context, LocalSearch, Search, Solution, Solver


class Polish(Solver):
    """Applies a local search to the solutions that it is handed, best first, and then ends.

    It is meant for the last stage of a relay, or for `start_from`. Handed nothing, it takes a seed or a
    random genome.
    """

    handles_fronts = True

    improve: LocalSearch
    """The local search that is applied to each solution handed over."""

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.using(self.evaluator))


class _Search(Search[Polish]):
    def __init__(self, settings: Polish, context: Context) -> None:
        super().__init__(settings, context)
        self._waiting: list[Solution] = []

    def adopt(self, solutions: Sequence[Solution]) -> None:
        # Solutions of equal score are nearly always the same plan.
        distinct = {solution.rank: solution for solution in (*self._waiting, *solutions)}
        self._waiting = sorted(distinct.values(), key=lambda solution: solution.rank)
        self.finished = self.finished and not self._waiting

    def advance(self) -> None:
        context = self.context
        known, self._waiting = context.encode(self._waiting[:1]), self._waiting[1:]
        context.improve(self.settings.improve, context.evaluate(context.fill(known, 1, seeded=True)))
        self.finished = not self._waiting
