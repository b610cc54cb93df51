"""The budget of a rival script."""

from time import perf_counter


class TimeIsUpError(Exception):
    """Ends a rival's search within a generation, as our own budgets do."""


class Tally:
    """Counts evaluations from now until `seconds` have passed."""

    def __init__(self, seconds: float) -> None:
        self.evaluations = 0
        self._started = self._latest = perf_counter()
        self._deadline = self._started + seconds

    def count(self) -> None:
        """Note one finished evaluation."""
        self.evaluations += 1
        self._latest = perf_counter()
        if self._latest >= self._deadline:
            raise TimeIsUpError

    @property
    def rate(self) -> float:
        """Evaluations a second."""
        return self.evaluations / (self._latest - self._started)
