"""A local worker process: payloads come in on standard input, and results go out on standard output."""

import os
import pickle
import queue
import sys
import threading
from typing import BinaryIO

from evoquay.core.execution.payload import Payload, notices_sent_to


def serve() -> None:
    """Work until the parent goes away."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    payloads: queue.SimpleQueue[Payload] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbox, payloads), daemon=True).start()

    def send(message: object) -> None:
        sys.stdout.flush()
        outbox.write(pickle.dumps(message))
        outbox.flush()

    with notices_sent_to(send):
        while True:
            send(payloads.get().run())


def _receive(inbox: BinaryIO, payloads: "queue.SimpleQueue[Payload]") -> None:
    try:
        while True:
            payloads.put(pickle.load(inbox))
    finally:
        os._exit(0)  # the parent has closed the pipe or was killed: stop at once, mid-run too


if __name__ == "__main__":
    serve()
