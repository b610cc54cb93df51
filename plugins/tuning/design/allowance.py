"""Counting how much of a design's limit on runs or seconds is spent."""

import math
import statistics
from collections import deque

from evoquay.plugins.tuning.design.settings import Designing

USUAL_RUNS = 2000
_RUNS_TIMED = 300
_OVERHEAD = 0.08  # seconds


class Allowance:
    """The runs and seconds that a design may still use.

    Time is the sum of the runs' logged durations, so that a resumed design comes to the same decisions.
    """

    def __init__(self, settings: Designing) -> None:
        self.runs = 0
        self._most_runs = settings.runs or (math.inf if settings.seconds else USUAL_RUNS)
        self._most_seconds = settings.seconds or math.inf
        self._seconds = 0.0
        self._latest: deque[float] = deque(maxlen=_RUNS_TIMED)

    def spend(self, wall: float, searched: float) -> None:
        """Count one run. Wall time far beyond the search's own went into loading, and is left out of the pace."""
        self.runs += 1
        self._seconds += wall
        self._latest.append(min(wall, 2 * searched + _OVERHEAD))

    @property
    def left(self) -> int:
        """The number of runs that may still be made. Under a time limit, it is estimated from the latest runs."""
        pace = max(1e-3, statistics.fmean(self._latest or [0]))
        return int(max(0, min(self._most_runs - self.runs, (self._most_seconds - self._seconds) / pace)))

    @property
    def total(self) -> int:
        """The number of runs that have been made, plus those that are left."""
        return self.runs + self.left

    @property
    def share(self) -> float:
        """The share of the allowance that is spent, from 0 to 1."""
        return min(1.0, max(self.runs / self._most_runs, self._seconds / self._most_seconds))
