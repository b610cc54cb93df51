"""A local worker process: payloads come in on standard input, and results go out on standard output."""

import _thread
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, BinaryIO

from evoquay.core.engine.clock import Stopwatch, are_clocks_paused
from evoquay.core.engine.migration import Migrants
from evoquay.core.execution.payload import INTERRUPT, OVERRAN, Payload, notices_sent_to

_LONGEST_COMPILATION = 300


def serve() -> None:
    """Work until the parent goes away."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    received: queue.SimpleQueue[Any] = queue.SimpleQueue()  # payloads, and the answers to migrants

    def send(message: object) -> None:
        sys.stdout.flush()
        outbox.write(pickle.dumps(message))
        outbox.flush()

    def exchange(migrants: Migrants) -> list[Migrants]:
        send(migrants)
        return list(received.get())

    signal.signal(signal.SIGINT, signal.default_int_handler)  # it may have been ignored where the command began
    with notices_sent_to(send), suppress(KeyboardInterrupt):
        threading.Thread(target=_receive, args=(inbox, received), daemon=True).start()
        while isinstance(payload := received.get(), Payload):  # anything else is left over from an interrupt
            with _within(payload.timeout) if payload.timeout else nullcontext():
                result = payload.run(None, partial(send, INTERRUPT) if payload.keep_interrupted else None, exchange)
            send(result)


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """End the process if what runs inside takes longer, compilation aside."""
    clock, has_ended = Stopwatch(), threading.Event()

    def watch() -> None:
        while not has_ended.wait(min(1, seconds / 10)):
            if not are_clocks_paused() and clock() > seconds:
                os._exit(OVERRAN)

    threading.Thread(target=watch, daemon=True).start()
    # Compiled code that hangs with the interpreter's lock lets no thread run. It then dies as if it had crashed.
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        faulthandler.dump_traceback_later(seconds + _LONGEST_COMPILATION, file=nowhere, exit=True)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
            has_ended.set()


def _receive(inbox: BinaryIO, received: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            if (message := pickle.load(inbox)) == INTERRUPT:
                _interrupt_the_run()
                message = []  # it wakes a run that waits for migrants
            received.put(message)
    finally:
        os._exit(0)  # the parent has closed the pipe or was killed: stop at once, mid-run too


def _interrupt_the_run() -> None:
    """Only a real signal ends a wait, as that for CP-SAT."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()


if __name__ == "__main__":
    serve()
    os._exit(0)  # the thread that reads would hold the interpreter up
