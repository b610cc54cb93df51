"""Where jobs run, and who hears of their progress."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.ledger import Ledger
from evoquay.core.engine.run import execute
from evoquay.core.errors import InputError, require_extra

_MOST_WORKERS = 512


class Watcher:
    """Hears of progress. This one ignores it; the command line draws bars."""

    def begin(self, pending: int, total: int) -> None:
        """`pending` of `total` runs are about to start."""

    def generation(self, ledger: Ledger) -> None:
        """A run in this process has made a generation."""

    def ended(self, job: Job, result: Result) -> None:
        """A run has ended."""


@dataclass(frozen=True)
class Dispatcher:
    """Runs jobs in this process, on local workers, or on a cluster."""

    workers: int
    watcher: Watcher
    client: Any = None

    def results(
        self, jobs: Sequence[Job], checkpoints: Path | None = None, *, keep_interrupted: bool = False
    ) -> Generator[tuple[Job, Result], None, None]:
        """Each job with its result, as they end. Close the generator to stop the workers."""
        if self.client is not None:
            from evoquay.core.execution.cluster import run_on_cluster

            ending = run_on_cluster(jobs, self.client)
        elif self.workers > 1:
            from evoquay.core.execution.local import run_on_workers

            ending = run_on_workers(jobs, self.workers, checkpoints)
        else:
            tell = self.watcher.generation
            ending = ((job, execute(job, checkpoints, tell, keep_interrupted=keep_interrupted)) for job in jobs)
        with closing(ending):
            for job, result in ending:
                yield job, result
                self.watcher.ended(job, result)


@contextmanager
def dispatcher(workers: int = 1, scheduler: str | None = None, watcher: Watcher | None = None) -> Iterator[Dispatcher]:
    """A dispatcher, connected if there is a scheduler."""
    if not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {_MOST_WORKERS}, not {workers}")
    if scheduler is None:
        yield Dispatcher(workers, watcher or Watcher())
        return
    require_extra("distributed", "cluster")
    from evoquay.core.execution.cluster import connected

    with connected(scheduler) as client:
        yield Dispatcher(workers, watcher or Watcher(), client)
