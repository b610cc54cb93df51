"""Passing migrants between the workers of runs that share their plans."""

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from evoquay.core.engine.job import Job
from evoquay.core.engine.migration import Migrants

Worker = TypeVar("Worker")


class MigrantPost(Generic[Worker]):
    """A run waits for all the others' migrants, so that it repeats; unless it has seconds and no evaluations."""

    def __init__(self) -> None:
        self._waiting: dict[int, Worker] = {}  # by seed, as is the next
        self._latest: dict[int, Migrants] = {}

    def take(self, worker: Worker, job: Job, migrants: Migrants) -> None:
        """The worker then waits for its answer."""
        self._waiting[job.seed] = worker
        if migrants.solutions:
            self._latest[job.seed] = migrants

    def answers(self, under_way: Iterable[Job]) -> Iterator[tuple[Worker, list[Migrants]]]:
        """Those that are due, given the jobs that have not ended."""
        jobs = list(under_way)
        is_timed = all(job.budget.seconds and not job.budget.evaluations for job in jobs)
        if is_timed or all(job.seed in self._waiting for job in jobs):
            waiting, self._waiting = self._waiting, {}
            for seed, worker in waiting.items():
                yield worker, [migrants for other, migrants in sorted(self._latest.items()) if other != seed]

    def forget(self, worker: Worker) -> None:
        """It has died."""
        self._waiting = {seed: each for seed, each in self._waiting.items() if each is not worker}
