"""A search that waits, in a thread of its own, where it would call a function.

The two threads never work at once. The caller's holds the process's state while the search's works.
"""

import queue
import random
import threading
import weakref
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from evoquay.core.api.found import Found
from evoquay.core.api.minimizing import is_true
from evoquay.core.api.output_folder import journal_for
from evoquay.core.api.request import Request
from evoquay.core.calling.callers import Task
from evoquay.core.engine.resumable import Resumable, Saved


class WaitingSearch:
    """Its thread does not refer to it, and ends when it is dropped."""

    def __init__(self, request: Request, saved: Saved) -> None:
        self.reason: str | None = None
        self._request = request
        self._asker = asker = _Asker()
        with request.running(), journal_for(request) as journal:
            self.run = run = Resumable(request.job, saved, caller=asker, journaled=journal)
            self._generators = random.getstate(), np.random.get_state()
        if request.callback is not None:
            run.on_batch = lambda: asker.wait(Found(request, run, "running", None))
        threading.Thread(target=asker.serve, args=(run,), daemon=True).start()
        weakref.finalize(self, asker.replies.put, _Dropped).atexit = False
        self.go_on({})

    @property
    def waiting(self) -> dict[int, Any]:
        """The arguments of the calls that it waits for, by their tags."""
        return self._asker.waiting

    def go_on(self, answers: dict[int, Any]) -> None:
        """Until it waits again, or ends. Ctrl-C and a callback's error are raised then, so that it stays whole."""
        errors: list[BaseException] = []
        news = self._exchange(answers, errors)
        while isinstance(news, Found):
            should_end = False
            try:
                should_end = is_true(self._request.callback and self._request.callback(news))
            except BaseException as error:
                errors.append(error)
            news = self._exchange(should_end, errors)
        if isinstance(news, BaseException):
            self.reason = "failed"
            raise news
        self.reason = news
        if errors:
            raise errors[0]

    def _exchange(self, reply: Any, errors: list[BaseException]) -> Any:
        with self._request.running():
            random.setstate(self._generators[0])
            np.random.set_state(self._generators[1])
            self._asker.replies.put(reply)
            while True:
                try:
                    news = self._asker.news.get()
                except KeyboardInterrupt as interrupt:
                    errors.append(interrupt)
                else:
                    self._generators = random.getstate(), np.random.get_state()
                    return news


class _Dropped(BaseException):
    """Nobody will answer any more."""


class _Asker:
    """The caller of a run whose values are told.

    Its `news` is None for values, a `Found` for the callback, or how the run ended: a reason or an error.
    """

    width = 1

    def __init__(self) -> None:
        self.waiting: dict[int, Any] = {}
        self.news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def serve(self, run: Resumable) -> None:
        self.replies.get()
        try:
            self.news.put(run.finish())
        except BaseException as error:
            self.waiting.clear()
            self.news.put(error.with_traceback(None) if isinstance(error, _Dropped) else error)

    def wait(self, news: Found | None) -> Any:
        self.news.put(news)
        if (reply := self.replies.get()) is _Dropped:
            raise _Dropped
        return reply

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        self.waiting.update((tag, argument) for tag, argument, _ in tasks)
        while self.waiting:
            for tag, answer in self.wait(None).items():
                del self.waiting[tag]
                yield tag, answer

    def close(self) -> None:
        pass
