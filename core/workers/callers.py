"""Making a function's calls: in this process, or on a pool of workers."""

import random
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from evoquay.core.errors import explain
from evoquay.core.user_code.opened_files import EVENTS, files_in
from evoquay.core.user_code.process_state import GlobalGenerators
from evoquay.core.workers import child
from evoquay.core.workers.pool import Failure, Task

_CALLS_TO_WATCH = 20
_USES_TO_REPORT = 5  # enough to tell a file that keeps changing from an input


class Caller(Protocol):
    """The part of a `Pool` that calls need. A task's argument is a candidate with the number of its evaluation."""

    @property
    def width(self) -> int:
        """How many calls it can make at once."""

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        """Each tag with its answer or `Failure`, as they come. A task is taken only when its call can start."""

    def close(self) -> None:
        """Stop whatever it has started."""


class InProcess:
    """Makes one call after another. Seeding is slower than a cheap call, so it ends if the first calls never draw."""

    width = 1

    def __init__(self, function: Callable[[Any], Any], seed: int, *, is_noisy: bool) -> None:
        self._function = function
        self._seed = seed
        self._draws = is_noisy and GlobalGenerators.may_seed()
        self._calls_to_watch = _CALLS_TO_WATCH if GlobalGenerators.may_seed() else 0

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        for tag, (candidate, number) in tasks:
            try:
                if self._draws or self._calls_to_watch:
                    answer = self._seeded_call(candidate, number)
                else:
                    answer = self._function(candidate)
            except (Exception, SystemExit) as error:
                answer = Failure(explain(error), error)
            yield tag, answer

    def close(self) -> None:
        pass

    def _seeded_call(self, candidate: Any, number: int) -> Any:
        with GlobalGenerators.borrowed():
            _seed_for_call(self._seed, number)
            if self._draws:
                return self._function(candidate)
            before = GlobalGenerators()
            try:
                return self._function(candidate)
            finally:
                self._draws = before.have_drawn()
                self._calls_to_watch -= 1


class CallInWorker:
    """The function of a pool that makes calls. It tells the parent which files the user's function opens."""

    def __init__(self, function: Callable[[Any], Any], seed: int) -> None:
        self._function, self._seed = function, seed
        self._opened: Counter[tuple[str, bool]] | None = None

    def __call__(self, argument: tuple[Any, int]) -> Any:
        candidate, number = argument
        if self._opened is None:
            self._opened, self._folder = Counter(), Path.cwd()
            sys.addaudithook(self._report_files)
        _seed_for_call(self._seed, number)
        return self._function(candidate)

    def _report_files(self, event: str, arguments: tuple[Any, ...]) -> None:
        assert self._opened is not None
        if event in EVENTS:
            for name, is_read in files_in(event, arguments):
                use = name if Path.cwd() == self._folder else str(Path(name).absolute()), is_read
                self._opened[use] += 1
                if self._opened[use] <= _USES_TO_REPORT:
                    child.send(child.Opened(*use))


def _seed_for_call(run_seed: int, number: int) -> None:
    """Seed the global generators for one call, so that its answer does not depend on where it is made."""
    random.seed(seed := zlib.crc32(f"{run_seed} {number}".encode()))
    np.random.seed(seed)
