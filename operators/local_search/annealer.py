"""The cooling that compiled annealers share."""

from collections.abc import Callable, Iterator
from typing import Annotated

from pydantic import Field

from evoquay.core import Context, Count, Improver, Population
from evoquay.operators.local_search.slices import Slice, run_in_slices

_Temperature = Annotated[float, Field(gt=0, le=100)]
_FEWEST_LEVELS = 12
_RUN_COOLS_FROM = 0.8


class Annealer(Improver):
    """A local search that anneals in a kernel. Subclasses hand that to `anneal`.

    Example:
        >>> class Shuffle(Annealer):
        ...     steps: Count = 5
        ...
        ...     def improve(self, population, context):
        ...         rows = range(len(population))
        ...         return Population.join(*(self.annealed(population[[row]], context) for row in rows))
        ...
        ...     def annealed(self, start, context):
        ...         current = best = start
        ...
        ...         def walk(moves, temperature):  # this is the part to compile
        ...             nonlocal current, best
        ...             for _ in range(moves):
        ...                 tried = context.score(context.rng.permutation(current.genomes[0]))
        ...                 if tried.costs[0, 0] < current.costs[0, 0] + temperature * context.rng.exponential():
        ...                     current, best = tried, Population.join(best, tried).best()
        ...             return best
        ...
        ...         self.anneal(context, 1000, walk)
        ...         return best
    """

    usual_names = {"hottest": "initial_temperature", "coldest": "final_temperature"}

    steps: Count = 300
    """One annealing makes at least this many moves for each task or vessel."""
    share: Annotated[float, Field(ge=0, le=1)] = 0
    """One annealing lasts at least this share of the budget, so that a longer run anneals more slowly."""
    hottest: _Temperature = 1
    """The temperature at which each annealing starts, on the problem's own scale."""
    coldest: _Temperature = 0.1
    """The temperature at which each annealing ends, on the same scale. Keep it below the initial one."""
    fading: Annotated[float, Field(gt=0, le=1)] = 1
    """The initial and final temperatures fall by this factor over the run, so late annealings change a plan less."""

    def anneal(self, context: Context, most_moves: int, walk: Callable[[int, float], Population | None]) -> None:
        """One annealing, from hot to cold.

        Args:
            context: The search's context.
            most_moves: The most for one call of the kernel: a few milliseconds of work.
            walk: Makes so many moves at a temperature, and returns the best genome if that has improved.
        """
        schedule = _Schedule(self, context, most_moves)

        def work(moves: int) -> Slice:
            return Slice(moves, walk(moves, schedule.temperature_for(moves)))

        run_in_slices(context, schedule.moves_at_once, work, until=schedule.is_over)

    def cooling(self, context: Context, most_moves: int) -> Iterator[tuple[int, float]]:
        """For a loop of your own, with its own `context.record`: pairs of a number of moves and their temperature."""
        schedule = _Schedule(self, context, most_moves)
        while not schedule.is_over():
            moves = context.allow(schedule.moves_at_once)
            yield moves, schedule.temperature_for(moves)


class _Schedule:
    """How far one annealing has cooled."""

    def __init__(self, settings: Annealer, context: Context, most_moves: int) -> None:
        self._settings = settings
        self._context = context
        self._steps = settings.steps * context.case.problem.size(context.case.instance)
        self._begun = context.progress
        self._done = 0
        self.moves_at_once = min(most_moves, 1 + self._steps // _FEWEST_LEVELS)

    def is_over(self) -> bool:
        return self._cooled() >= 1

    def temperature_for(self, moves: int) -> float:
        """The temperature of the next moves, which then count as made."""
        settings, begun = self._settings, self._begun
        # The end of the budget cools it too, so that it is not cut off while hot.
        by_the_end = (self._context.progress - _RUN_COOLS_FROM) / (1 - _RUN_COOLS_FROM) * (begun < _RUN_COOLS_FROM)
        cooled = max(self._cooled(), by_the_end)
        self._done += moves
        return settings.hottest * (settings.coldest / settings.hottest) ** cooled * settings.fading**begun

    def _cooled(self) -> float:
        share = self._settings.share * self._context.budget.has_length
        return min(self._done / self._steps, (self._context.progress - self._begun) / share if share else 1)
