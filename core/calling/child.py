"""A process that makes calls. It runs as a script and loads nothing of evoquay, so that it starts quickly.

It is sent the function, then (argument, seed) for each call. Each reply is (answer, failure, files read).
"""

import os
import pickle
import queue
import random
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

import cloudpickle
import numpy as np

_opened: set[str] = set()
_newly_read: list[str] = []


def serve() -> None:
    """Work until the parent goes away."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the function prints or reads must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbox, messages), daemon=True).start()
    loaded: list[Callable[[Any], Any]] = []

    def reply(action: Callable[[], Any]) -> None:
        try:
            answer, failure = cloudpickle.dumps(action()), None
        except (Exception, SystemExit) as error:
            from evoquay.core.errors import explain

            answer, failure = pickle.dumps(None), (explain(error), traceback.format_exc())
        sys.stdout.flush()
        outbox.write(pickle.dumps((answer, failure, _newly_read)))
        outbox.flush()
        _newly_read.clear()

    def call() -> Any:
        argument, seed = pickle.loads(messages.get())
        random.seed(seed)
        np.random.seed(seed)
        return loaded[0](argument)

    reply(lambda: loaded.append(pickle.loads(messages.get())))
    sys.addaudithook(_note_file)
    while True:
        reply(call)


def _note_file(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and isinstance(arguments[0], str | os.PathLike):
        if (name := os.fsdecode(arguments[0])) not in _opened and not arguments[2] & (os.O_WRONLY | os.O_TRUNC):
            _newly_read.append(name)
        _opened.add(name)


def _receive(inbox: BinaryIO, messages: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            messages.put(pickle.load(inbox))
    finally:  # the parent has closed the pipe or was killed: stop at once, with any program that the function started
        if os.name == "posix":
            os.killpg(0, signal.SIGKILL)
        os._exit(0)


if __name__ == "__main__":
    serve()
