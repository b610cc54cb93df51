"""Running jobs on this machine.

Workers are fresh interpreters rather than `multiprocessing` children: the user's script needs no
`__main__` guard, one worker's death is laid to one run, and all stop when the parent is killed.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path

from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.outcome import failed
from evoquay.core.execution.payload import Notice, Payload

_log = logging.getLogger("evoquay")
_ATTEMPTS = 2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    """A process, and a thread that passes on what it says. None means that it is gone."""

    def __init__(self, events: "_Events") -> None:
        self.job: Job | None = None
        self._events = events
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "evoquay.core.execution.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C goes to the parent alone
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def give(self, job: Job, payload: Payload) -> None:
        assert self._process.stdin is not None
        self.job = job
        with suppress(OSError):  # the listener reports a dead worker
            self._process.stdin.write(pickle.dumps(payload))
            self._process.stdin.flush()

    def stop(self) -> int:
        assert self._process.stdin is not None
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                self._events.put((self, pickle.load(pipe)))
        self._events.put((self, None))


_Events = queue.SimpleQueue[tuple[_Worker, Result | Notice | None]]


class WorkerPool:
    """Up to `size` workers, started when there is work for them."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._workers: list[_Worker] = []
        self._events: _Events = queue.SimpleQueue()

    def run(self, jobs: Sequence[Job], checkpoints: Path | None) -> Generator[tuple[Job, Result], None, None]:
        """Each job with its result, as they end. A run whose worker dies is tried once more."""
        waiting, deaths = deque(jobs), Counter[str]()
        while busy := len(waiting) + sum(bool(worker.job) for worker in self._workers):
            while len(self._workers) < min(self._size, busy):
                self._workers.append(_Worker(self._events))
            if waiting and (idle := next((worker for worker in self._workers if not worker.job), None)):
                job = waiting.popleft()
                if isinstance(payload := Payload.of(job, checkpoints), Payload):
                    idle.give(job, payload)
                else:
                    yield job, payload
                continue
            worker, message = self._events.get()
            if isinstance(message, tuple):
                _log.log(message[0], "%s", message[1])
                continue
            ended, worker.job = worker.job, None
            if message is None:
                self._workers.remove(worker)
                message = _after_death(ended, worker.stop(), deaths, waiting)
            if ended and message:
                yield ended, message

    def close(self) -> None:
        """Stop the workers, whatever they are doing."""
        while self._workers:
            self._workers.pop().stop()


def _after_death(job: Job | None, status: int, deaths: Counter[str], waiting: deque[Job]) -> Result | None:
    if job is None:
        return None
    deaths[job.key] += 1
    if deaths[job.key] >= _ATTEMPTS:
        return failed(f"its worker died twice, with exit status {status}; is it out of memory, or did it crash?")
    _log.warning("the worker on %s died with exit status %d; trying once more", job, status)
    waiting.appendleft(job)
    return None
