"""What a `ClusterPool` runs on Dask's workers.

Each task runs in a child process of the worker. So a hang or a crash leaves the worker alive, and a task can be
stopped, which Dask cannot do.
"""

import threading
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

import cloudpickle
from distributed import get_worker
from distributed.utils import sync

from evoquay.core.workers.child import Opened
from evoquay.core.workers.local import LocalPool
from evoquay.core.workers.pool import Message

_SECONDS_BETWEEN_CHECKS = 1.0


class Setting(NamedTuple):
    """What all the tasks of one pool share. The scheduler knows the `key` for as long as the pool's client lives."""

    key: str
    function: bytes
    timeout: float | None


class _Children:
    """The child processes of one pool on this worker, one for each thread. They stop when its client is gone."""

    def __init__(self, setting: Setting) -> None:
        self.has_ended = threading.Event()
        self._setting = setting
        self._idle: list[LocalPool] = []
        threading.Thread(target=self._watch_client, args=(get_worker(),), daemon=True).start()

    def answer(self, argument: Any, opened: list[Opened]) -> Any:
        with _lock:
            child = self._idle.pop() if self._idle else LocalPool(self._setting.function, 1, self._setting.timeout)
        with ExitStack() as unless_kept:
            unless_kept.callback(child.close)
            child.on_opened = opened.append
            child.start(None, argument)
            while not self.has_ended.is_set():
                if (event := child.wait(_SECONDS_BETWEEN_CHECKS / 4)) and not isinstance(event[1], Message):
                    with _lock:
                        if not self.has_ended.is_set():
                            self._idle.append(child)
                            unless_kept.pop_all()
                    return event[1]
        return None

    def _watch_client(self, worker: Any) -> None:
        key = self._setting.key
        while not self.has_ended.wait(_SECONDS_BETWEEN_CHECKS):
            with suppress(OSError):  # a worker that loses its scheduler for good closes by itself
                if sync(worker.loop, worker.scheduler.get_task_status, keys=[key])[key] is None:
                    self.has_ended.set()
        with _lock:
            del _children[key]
        for child in self._idle:
            child.close()


_lock = threading.Lock()
_children: dict[str, _Children] = {}


def unchanged(setting: bytes) -> bytes:
    """Return the setting. As a task's result it reaches each worker once, and Dask can make it again if it is lost."""
    return setting


def answer(key: bytes, setting: bytes, argument: bytes) -> bytes:
    """Do one task, and return its answer and the files that it opened, pickled.

    The key is bytes, or Dask would take it for the setting's task.
    """
    with _lock:
        if (name := key.decode()) not in _children:
            _children[name] = _Children(cloudpickle.loads(setting))
        children = _children[name]
    opened: list[Opened] = []
    data: bytes = cloudpickle.dumps((children.answer(cloudpickle.loads(argument), opened), opened))
    return data


def end(key: str) -> None:
    """Stop a pool's processes on this worker."""
    if children := _children.get(key):
        children.has_ended.set()
