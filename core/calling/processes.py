"""Calls in processes of this machine.

They are fresh interpreters rather than `multiprocessing` children: a script needs no `__main__` guard, a call that
hangs can be stopped alone, a death is laid to one call, and all stop when the parent is killed.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from evoquay.core.calling.callers import Failure, Task, call_seed
from evoquay.core.errors import InputError
from evoquay.core.wording import exit_status

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LONGEST_WAIT = 1.0  # on Windows, Ctrl-C does not end a wait


class WorkerTraceback(Exception):
    """The traceback of an error in another process, as the cause of the one that is raised here."""


class Interpreter:
    """A Python process, and a thread that puts what it says in `events`. None there means that it is gone."""

    def __init__(self, arguments: list[str], events: "queue.SimpleQueue[Any]", *, is_alone: bool = False) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=({} if is_alone else _ONE_THREAD) | os.environ | {"PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C goes to the parent alone
        )
        threading.Thread(target=self._listen, args=(events,), daemon=True).start()

    def send(self, message: object) -> None:
        """A dead process is reported by the listener."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def stop(self) -> int:
        """End it, with the programs that it has started. Returns its exit status."""
        assert self._process.stdin is not None
        if os.name == "posix":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def has_ended(self) -> bool:
        """Its pipe stays open for as long as a process that it forked lives."""
        return self._process.poll() is not None

    def _listen(self, events: "queue.SimpleQueue[Any]") -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                events.put((self, pickle.load(pipe)))
        events.put((self, None))


class ProcessCaller:
    """Up to `width` processes, started when there is work for them. A call's time runs once its process is ready."""

    def __init__(self, function: bytes, width: int, timeout: float | None, seed: int) -> None:
        self.width = width
        self._function = function
        self._timeout = timeout or math.inf
        self._seed = seed
        self._events: queue.SimpleQueue[tuple[Interpreter, Any]] = queue.SimpleQueue()
        self._idle: list[Interpreter] = []
        self._loading: dict[Interpreter, Task] = {}
        self._busy: dict[Interpreter, tuple[Any, float]] = {}  # with its tag and its deadline

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        try:
            while True:
                self._hand_out(tasks)
                if not (self._busy or self._loading):
                    return
                yield from self._next_answers()
        finally:
            self._stop([*self._loading, *self._busy])

    def close(self) -> None:
        self._stop([*self._idle, *self._loading, *self._busy])

    def _hand_out(self, tasks: Iterator[Task]) -> None:
        started = []
        while len(self._busy) + len(self._loading) < self.width and (task := next(tasks, None)):
            self._stop([each for each in self._idle if each.has_ended()])
            if self._idle:
                self._begin(self._idle[-1], task)
                self._idle.pop()
            else:
                script = str(Path(__file__).with_name("child.py"))
                started.append(Interpreter([script], self._events, is_alone=self.width == 1))
                self._loading[started[-1]] = task
        for process in started:  # a large function fills the pipe, so all are started first
            process.send(self._function)

    def _begin(self, process: Interpreter, task: Task) -> None:
        tag, argument, number = task
        self._busy[process] = tag, time.monotonic() + self._timeout
        process.send(packed_argument(argument, call_seed(self._seed, number)))

    def _next_answers(self) -> Iterator[tuple[Any, Any]]:
        first_deadline = min((deadline for _, deadline in self._busy.values()), default=math.inf)
        try:
            process, reply = self._events.get(timeout=min(_LONGEST_WAIT, max(0, first_deadline - time.monotonic())))
        except queue.Empty:
            yield from self._overdue()
            return
        if process in self._loading:
            self._require_loaded(process, reply)
            self._begin(process, self._loading[process])
            del self._loading[process]
        elif process in self._busy and reply is None:
            yield self._death(process)
        elif process in self._busy:
            self._idle.append(process)
            yield self._busy.pop(process)[0], _answer_in(reply)

    def _overdue(self) -> Iterator[tuple[Any, Failure]]:
        for process, (tag, deadline) in list(self._busy.items()):
            if process.has_ended():
                yield self._death(process)
            elif deadline <= time.monotonic():
                self._stop([process])
                yield tag, Failure(f"the function outlasted its timeout of {self._timeout:g} s")

    def _death(self, process: Interpreter) -> tuple[Any, Failure]:
        tag, status = self._busy.pop(process)[0], process.stop()
        return tag, Failure(f"the function's process died with {exit_status(status)}")

    def _require_loaded(self, process: Interpreter, reply: Any) -> None:
        if reply is None or reply[1]:
            cause = reply[1][0] if reply else f"it died with {exit_status(process.stop())}"
            raise InputError(
                f"a worker could not load the function: {cause}. All that the function uses must be "
                "defined in your script or notebook, or be importable in a new Python process"
            )

    def _stop(self, processes: list[Interpreter]) -> None:
        for process in processes:
            process.stop()
            self._loading.pop(process, None)
            self._busy.pop(process, None)
        self._idle = [each for each in self._idle if each not in processes]


def packed_argument(argument: Any, seed: int) -> bytes:
    """A category may be any object of the user's."""
    data: bytes = cloudpickle.dumps((argument, seed))
    return data


def _answer_in(reply: tuple[bytes, tuple[str, str] | None, list[str]]) -> Any:
    answer, failure, files = reply
    for name in files:  # they count for the run as if it had read them here
        sys.audit("open", name, "r", os.O_RDONLY)
    return Failure(failure[0], WorkerTraceback(f"\n{failure[1]}")) if failure else pickle.loads(answer)
