"""Calls on a Dask cluster. Each is made in a child of its worker, which a hang or a crash then leaves alive."""

import threading
import time
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle
from distributed import KilledWorker, as_completed

from evoquay.core.calling.callers import Failure, Task
from evoquay.core.calling.dask_client import connected
from evoquay.core.calling.processes import ProcessCaller
from evoquay.core.errors import InputError

_CALLS_PER_THREAD = 2  # the next one is there already when a call ends
_OTHERS_KEPT = 2  # so that a few searches can share a cluster
_SECONDS_KNOWN = 2
_children: dict[tuple[str, int], ProcessCaller] = {}  # on a worker: by search and thread


class ClusterCaller:
    """As many calls at once as the cluster has threads."""

    def __init__(self, function: bytes, address: str, timeout: float | None, seed: int) -> None:
        self._connection = ExitStack()
        self._client = self._connection.enter_context(connected(address))
        self._search = uuid.uuid4().hex
        self._under_way: dict[Any, tuple[Any, str | None]] = {}
        self._known_threads: dict[str, int] = {}
        self._known_until = 0.0
        self._setting = self._client.submit(_as_it_is, (self._search, function, timeout, seed), pure=False)

    @property
    def width(self) -> int:
        return max(1, sum(self._threads().values()))

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        # Left to itself, Dask queues calls on the workers that have the function, while others stand idle.
        free: list[str | None] = [worker for worker, count in self._threads().items() for _ in range(count)]
        free = (free or [None]) * _CALLS_PER_THREAD
        # Each answer is fetched as its call ends, beside the others, and not in a round trip after the last.
        in_flight = as_completed(loop=self._client.loop, with_results=True, raise_errors=False)
        self._under_way = under_way = {}
        while True:
            while free and (task := next(tasks, None)):
                (tag, argument, number), worker = task, free.pop(0)
                place = {"workers": [worker], "allow_other_workers": True} if worker else {}
                future = self._client.submit(
                    _call, self._setting, cloudpickle.dumps(argument), number, pure=False, **place
                )
                under_way[future] = tag, worker
                in_flight.add(future)
            if not under_way:
                return
            future, reply = next(in_flight)
            tag, worker = under_way.pop(future)
            free.append(worker)
            yield tag, cloudpickle.loads(reply) if isinstance(reply, bytes) else _answer_of(future)

    def close(self) -> None:
        with self._connection, suppress(Exception):  # the cluster may be gone
            if self._client.status == "running":
                self._client.cancel(list(self._under_way))  # or else one that is queued would start a new child
                self._client.run(_stop_children, self._search)

    def _threads(self) -> dict[str, int]:
        """By worker. Asking takes a round trip, so the answer is kept for a while."""
        if not self._known_threads or time.monotonic() > self._known_until:
            self._known_threads, self._known_until = self._client.nthreads(), time.monotonic() + _SECONDS_KNOWN
        return self._known_threads


def _answer_of(future: Any) -> Any:
    try:
        return cloudpickle.loads(future.result())
    except CancelledError:
        raise InputError("the connection to the scheduler was lost") from None
    except KilledWorker:
        return Failure("every worker that took it died; is it out of memory?")


def _as_it_is(setting: Any) -> Any:
    """As a task's result, the function is sent to each worker once, and Dask can make it again if it is lost."""
    return setting


def _call(setting: tuple[str, bytes, float | None, int], argument: bytes, number: int) -> bytes:
    search, function, timeout, seed = setting
    key = search, threading.get_ident()
    for earlier in [each for each in list(_children) if each[1] == key[1] and each != key][:-_OTHERS_KEPT]:
        _stop_child(earlier)  # their clients may have been killed
    if key not in _children:
        _children[key] = ProcessCaller(function, 1, timeout, seed)
    [(_, answer)] = _children[key].answers(iter([(None, cloudpickle.loads(argument), number)]))
    data: bytes = cloudpickle.dumps(answer)
    return data


def _stop_children(search: str) -> None:
    for key in [each for each in list(_children) if each[0] == search]:
        _stop_child(key)


def _stop_child(key: tuple[str, int]) -> None:
    if child := _children.pop(key, None):  # another thread may have been first
        child.close()
