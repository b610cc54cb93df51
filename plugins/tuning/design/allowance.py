"""How much of a design's runs or seconds is spent."""

import math
import statistics
from collections import deque

from evoquay.plugins.tuning.design.settings import Designing

USUAL_RUNS = 2000
_RUNS_TIMED = 300
_OVERHEAD = 0.08  # seconds


class Allowance:
    """Time is the sum of what the runs were logged to take, so that a replay comes to the same decisions."""

    def __init__(self, settings: Designing) -> None:
        self.runs = 0
        self._most_runs = settings.runs or (math.inf if settings.seconds else USUAL_RUNS)
        self._most_seconds = settings.seconds or math.inf
        self._seconds = 0.0
        self._latest: deque[float] = deque(maxlen=_RUNS_TIMED)

    def spend(self, wall: float, searched: float) -> None:
        """One run. Where the wall clock ran far longer than its search, it loaded something that the next will not."""
        self.runs += 1
        self._seconds += wall
        self._latest.append(min(wall, 2 * searched + _OVERHEAD))

    @property
    def left(self) -> int:
        """The runs that may still be made; under a limit of time, at the pace of the latest."""
        pace = max(1e-3, statistics.fmean(self._latest or [0]))
        return int(max(0, min(self._most_runs - self.runs, (self._most_seconds - self._seconds) / pace)))

    @property
    def total(self) -> int:
        """Those that are made, and those that are left."""
        return self.runs + self.left

    @property
    def share(self) -> float:
        """From 0 to 1."""
        return min(1.0, max(self.runs / self._most_runs, self._seconds / self._most_seconds))
