"""Running jobs in processes of this machine."""

import logging
import queue
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from evoquay.core.calling.processes import Interpreter
from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.migration import Migrants
from evoquay.core.engine.outcome import failed
from evoquay.core.engine.run import OnInterrupt
from evoquay.core.execution.migrant_post import MigrantPost
from evoquay.core.execution.payload import INTERRUPT, OVERRAN, Notice, Payload, Timeout
from evoquay.core.wording import exit_status

_log = logging.getLogger("evoquay")
_ATTEMPTS = 2
_SECONDS_TO_ANSWER = 0.4  # the command line leaves soon after
_OVERRAN = "it outlasted its time limit, and was stopped"


class _Worker(Interpreter):
    """A process that makes one run at a time."""

    def __init__(self, events: "_Events") -> None:
        super().__init__(["-m", "evoquay.core.execution.worker"], events)
        self.events = events
        self.job: Job | None = None

    def give(self, job: Job, payload: Payload) -> None:
        self.job = job
        self.send(payload)


_Events = queue.SimpleQueue[tuple[_Worker, Result | Migrants | Notice | str | None]]
_idle_children: list[_Worker] = []  # on a cluster's worker


class WorkerPool:
    """Up to `size` workers, started when there is work for them."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._workers: list[_Worker] = []
        self._events: _Events = queue.SimpleQueue()

    def run(
        self, jobs: Sequence[Job], checkpoints: Path | None, timeout: Timeout | None, on_interrupt: OnInterrupt
    ) -> Generator[tuple[Job, Result], None, None]:
        """Each job with its result, as they end. With `on_interrupt`, Ctrl-C first yields what the runs have."""
        try:
            yield from self._results(jobs, checkpoints, timeout, keep_interrupted=on_interrupt is not None)
        except KeyboardInterrupt:
            if on_interrupt:
                yield from self._results_so_far(on_interrupt)
            raise

    def _results(
        self, jobs: Sequence[Job], checkpoints: Path | None, timeout: Timeout | None, keep_interrupted: bool
    ) -> Iterator[tuple[Job, Result]]:
        """A run whose worker dies is tried once more."""
        waiting, deaths = deque(jobs), Counter[str]()
        post = MigrantPost[_Worker]()
        while busy := len(waiting) + sum(bool(worker.job) for worker in self._workers):
            while len(self._workers) < min(self._size, busy):
                self._workers.append(_Worker(self._events))
            if waiting and (idle := next((worker for worker in self._workers if not worker.job), None)):
                job = waiting.popleft()
                if isinstance(payload := Payload.of(job, checkpoints, timeout=timeout), Payload):
                    idle.give(job, replace(payload, keep_interrupted=keep_interrupted))
                else:
                    yield job, payload
                continue
            for worker, answer in post.answers(each.job for each in self._workers if each.job):
                worker.send(answer)
            worker, message = self._events.get()
            if isinstance(message, Migrants):
                assert worker.job is not None
                post.take(worker, worker.job, message)
                continue
            if isinstance(message, tuple):
                _log.log(message[0], "%s", message[1])
                continue
            if isinstance(message, str):  # it was interrupted by itself, and its result follows
                continue
            ended, worker.job = worker.job, None
            if message is None:
                self._workers.remove(worker)
                post.forget(worker)
                message = _after_death(ended, worker.stop(), deaths, waiting)
            if ended and message:
                yield ended, message

    def _results_so_far(self, on_interrupt: Callable[[], None]) -> Iterator[tuple[Job, Result]]:
        """Ask each run for the best that it has. Only those that say at once that they have a plan are waited for."""
        jobs = {worker: worker.job for worker in self._workers if worker.job}
        for worker in jobs:
            worker.send(INTERRUPT)
        checking, deadline = set[_Worker](), time.monotonic() + _SECONDS_TO_ANSWER
        with suppress(queue.Empty):
            while jobs:
                patience = None if checking & jobs.keys() else max(0, deadline - time.monotonic())
                worker, message = self._events.get(timeout=patience)
                if isinstance(message, str):
                    checking.add(worker)
                    on_interrupt()
                elif isinstance(message, Result | None) and (job := jobs.pop(worker, None)) and message:
                    yield job, message

    def close(self) -> None:
        """Stop the workers, whatever they are doing."""
        while self._workers:
            self._workers.pop().stop()


def run_in_a_child(payload: Payload) -> Result:
    """For a cluster's worker, which must outlive a run that is stopped."""
    try:
        child = _idle_children.pop()
    except IndexError:
        child = _Worker(queue.SimpleQueue())
    child.send(payload)
    while isinstance(message := child.events.get()[1], tuple):
        _log.log(message[0], "%s", message[1])
    assert not isinstance(message, Migrants | str), "runs on a cluster share no plans, and keep no interrupted run"
    if message is None:
        status = child.stop()
        return failed(_OVERRAN if status == OVERRAN else f"its process died with {exit_status(status)}")
    _idle_children.append(child)
    return message


def stop_idle_children() -> None:
    """Those that `run_in_a_child` has kept."""
    with suppress(IndexError):
        while True:
            _idle_children.pop().stop()


def _after_death(job: Job | None, status: int, deaths: Counter[str], waiting: deque[Job]) -> Result | None:
    if job is None:
        return None
    if status == OVERRAN:
        return failed(_OVERRAN)
    deaths[job.key] += 1
    if deaths[job.key] >= _ATTEMPTS:
        return failed(f"its worker died twice, with {exit_status(status)}; is it out of memory, or did it crash?")
    _log.warning("the worker on %s died with %s; trying once more", job, exit_status(status))
    waiting.appendleft(job)
    return None
