"""A search that waits, in a thread of its own, where it would call a function.

That thread and its caller's never work at once.
"""

import enum
import queue
import threading
import weakref
from collections.abc import Generator, Iterator
from typing import Any

from evoquay.core.api.found import Found
from evoquay.core.api.minimizing import is_true
from evoquay.core.api.output_folder import journal_for, lock_for
from evoquay.core.api.request import Request
from evoquay.core.api.staleness import Staleness
from evoquay.core.contracts.population import Genomes
from evoquay.core.engine.resumable import Resumable, Saved
from evoquay.core.user_code.process_state import generators, may_seed, set_generators, share_permission
from evoquay.core.workers.pool import Task


class _Pause(enum.Enum):
    """What the search's thread waits for."""

    VALUES = enum.auto()
    CALLBACK = enum.auto()


class WaitingSearch:
    """A run that pauses until it is given values. With `awaited` genomes, it starts anew and asks for those first.

    Its thread refers neither to it nor to the callback, and ends when it is dropped.
    """

    def __init__(self, request: Request, saved: Saved, awaited: Genomes | None = None) -> None:
        self.reason: str | None = None
        self._request = request
        self._asker = asker = _Asker()
        self._lock = lock_for(request)
        with request.running(), journal_for(request, Staleness(request)) as journal:
            self.run = run = Resumable(request.job, saved, caller=asker, journaled=journal)
            if awaited is not None:
                run.restart(awaited)
            self._generators = generators()
        if request.callback is not None:
            run.on_batch = lambda: asker.wait(_Pause.CALLBACK)
        self._thread = threading.Thread(target=asker.serve, args=(run,), daemon=True)
        self._thread.start()
        weakref.finalize(self, asker.replies.put, (_Dropped, False)).atexit = False
        self.go_on({})

    @property
    def waiting(self) -> dict[int, Any]:
        """The candidates that it waits for, by their tags."""
        return self._asker.waiting

    def go_on(self, answers: dict[int, Any]) -> None:
        """Search until it waits again, or ends. Ctrl-C and a callback's error wait till then, to leave it whole."""
        errors: list[BaseException] = []
        news = self._exchange(answers, errors)
        while news is _Pause.CALLBACK:
            should_end, callback = False, self._request.callback
            try:
                should_end = is_true(callback and callback(Found(self._request, self.run, "running", None)))
            except BaseException as error:
                errors.append(error)
            news = self._exchange(should_end, errors)
        if news is not _Pause.VALUES:
            self._thread.join()
            self._lock = None
            self.reason = "failed" if isinstance(news, BaseException) else news
        if isinstance(news, BaseException):
            raise news
        if errors:
            raise errors[0]

    def _exchange(self, reply: Any, errors: list[BaseException]) -> Any:
        with self._request.running():
            set_generators(self._generators)
            self._asker.replies.put((reply, may_seed()))
            while True:
                try:
                    news = self._asker.news.get()
                except KeyboardInterrupt as interrupt:
                    errors.append(interrupt)
                else:
                    self._generators = generators() if may_seed() else self._generators
                    return news


class _Dropped(BaseException):
    """Nobody will answer any more."""


class _Asker:
    """The caller of a run whose values are told. Its `news` is a `_Pause`, or the reason or error that ended it."""

    width = 1

    def __init__(self) -> None:
        self.waiting: dict[int, Any] = {}
        self.news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[tuple[Any, bool]] = queue.SimpleQueue()

    def serve(self, run: Resumable) -> None:
        try:
            self._reply()
            self.news.put(run.finish())
        except BaseException as error:
            self.waiting.clear()
            self.news.put(error.with_traceback(None) if isinstance(error, _Dropped) else error)

    def wait(self, pause: _Pause) -> Any:
        self.news.put(pause)
        return self._reply()

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        self.waiting.update((tag, candidate) for tag, (candidate, _) in tasks)
        while self.waiting:
            for tag, answer in self.wait(_Pause.VALUES).items():
                del self.waiting[tag]
                yield tag, answer

    def close(self) -> None:
        pass

    def _reply(self) -> Any:
        reply, is_seeding_allowed = self.replies.get()
        share_permission(is_seeding_allowed)
        if reply is _Dropped:
            raise _Dropped
        return reply
