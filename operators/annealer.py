"""The cooling that compiled annealers share."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from evoquay.core import Context, Count, Improver

_Temperature = Annotated[float, Field(gt=0, le=100)]
_FEWEST_LEVELS = 12
_RUN_COOLS_FROM = 0.8


class Annealer(Improver):
    """A local search that anneals in a kernel. Subclasses ask `cooling` for their work."""

    steps: Count = 300
    """The least number of moves in one annealing, for each task or vessel."""
    share: Annotated[float, Field(ge=0, le=1)] = 0
    """It also lasts at least this share of the budget, so that a longer run anneals more slowly."""
    hottest: _Temperature = 1
    """The first temperature, on the problem's own scale."""
    coldest: _Temperature = 0.1
    """The last one."""
    fading: Annotated[float, Field(gt=0, le=1)] = 1
    """Both fall to this share of themselves over the run, so that late annealings keep more of their start."""

    def cooling(self, context: Context, most_moves: int) -> Iterator[tuple[int, float]]:
        """Pairs of a number of moves, which the budget allows, and their temperature."""
        steps = self.steps * context.case.problem.size(context.case.instance)
        share, begun, done = self.share * context.budget.has_length, context.progress, 0
        while (cooled := min(done / steps, (context.progress - begun) / share if share else 1)) < 1:
            # The end of the budget cools it too, so that it is not cut off while hot.
            cooled = max(
                cooled, (context.progress - _RUN_COOLS_FROM) / (1 - _RUN_COOLS_FROM) * (begun < _RUN_COOLS_FROM)
            )
            moves = context.allow(min(most_moves, 1 + steps // _FEWEST_LEVELS))
            yield moves, self.hottest * (self.coldest / self.hottest) ** cooled * self.fading**begun
            done += moves
