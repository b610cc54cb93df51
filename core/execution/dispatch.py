"""Where jobs run, and who hears of their progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.ledger import Ledger
from evoquay.core.errors import InputError
from evoquay.core.execution.payload import Timeout, run_here
from evoquay.core.execution.pooled import PooledRuns
from evoquay.core.execution.worker import make_run
from evoquay.core.workers.executors import open_pool

_MOST_WORKERS = 512
_Runner = Callable[[Sequence[Job], Path | None, Timeout | None], Iterator[tuple[Job, Result]]]


class Watcher:
    """Hears of progress. This one ignores it; the command line draws bars."""

    def begin(self, pending: int, total: int) -> None:
        """`pending` of `total` runs are about to start."""

    def generation(self, ledger: Ledger) -> None:
        """A run in this process has made a generation."""

    def ended(self, job: Job, result: Result) -> None:
        """A run has ended."""

    def stands_at(self, words: str, share: float) -> None:
        """Work whose runs are not known beforehand has come so far."""


@dataclass(frozen=True)
class Dispatcher:
    """Runs jobs in this process, or `elsewhere`: on local workers or a cluster, `width` at a time."""

    watcher: Watcher
    width: int = 1
    elsewhere: _Runner | None = None
    timeout: Timeout | None = None
    """The seconds after which a job is stopped. Only one that runs elsewhere can be."""

    def results(self, jobs: Sequence[Job], checkpoints: Path | None = None) -> Iterator[tuple[Job, Result]]:
        """Each job with its result, as they end."""
        here = ((job, run_here(job, checkpoints, lambda run: self.watcher.generation(run.ledger))) for job in jobs)
        ended = self.elsewhere(jobs, checkpoints, self.timeout) if self.elsewhere else here
        for job, result in ended:
            yield job, result
            self.watcher.ended(job, result)


def require_workers(workers: int) -> None:
    """Refuse a number of workers that cannot be."""
    if not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {_MOST_WORKERS}, not {workers}")


@contextmanager
def dispatcher(
    workers: int = 1, scheduler: str | None = None, watcher: Watcher | None = None, *, never_here: bool = False
) -> Iterator[Dispatcher]:
    """A dispatcher. Its workers stop, and its connection closes, on the way out.

    With `never_here`, even one worker is a process of its own, so that a run may crash or be stopped.
    """
    require_workers(workers)
    watcher = watcher or Watcher()
    if scheduler is None and workers == 1 and not never_here:
        yield Dispatcher(watcher)
        return
    with closing(open_pool(make_run, workers, scheduler)) as pool:
        yield Dispatcher(watcher, pool.width, PooledRuns(pool, is_remote=scheduler is not None))
