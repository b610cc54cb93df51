"""What makes calls, and the one that makes them in this process."""

import random
import zlib
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from evoquay.core.errors import explain
from evoquay.core.user_code.process_state import borrowed_generators

_CALLS_TO_WATCH = 20

Task = tuple[Any, Any, int]
"""A tag that comes back with the answer, the function's argument, and the number of the evaluation."""


class Failure(NamedTuple):
    """In place of an answer."""

    message: str
    error: BaseException | None = None


class Caller(Protocol):
    """Turns tasks into answers."""

    @property
    def width(self) -> int:
        """How many calls it can make at once."""

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        """Each tag with its answer or `Failure`, as they come. A task is taken only when its call can start."""

    def close(self) -> None:
        """Stop whatever it has started."""


def call_seed(run_seed: int, number: int) -> int:
    """For the global generators during one call, so that its answer does not depend on where it is made."""
    return zlib.crc32(f"{run_seed} {number}".encode())


class InProcess:
    """One call after another. Seeding takes longer than a cheap call, so it ends if the first calls never draw."""

    width = 1

    def __init__(self, function: Callable[[Any], Any], seed: int, *, is_noisy: bool) -> None:
        self._function = function
        self._seed = seed
        self._draws = is_noisy
        self._watched = 0

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        for tag, argument, number in tasks:
            try:
                if self._draws or self._watched < _CALLS_TO_WATCH:
                    answer = self._seeded_call(argument, call_seed(self._seed, number))
                else:
                    answer = self._function(argument)
            except (Exception, SystemExit) as error:
                answer = Failure(explain(error), error)
            yield tag, answer

    def close(self) -> None:
        pass

    def _seeded_call(self, argument: Any, seed: int) -> Any:
        with borrowed_generators():
            random.seed(seed)
            np.random.seed(seed)
            if self._draws:
                return self._function(argument)
            before = _generators()
            try:
                return self._function(argument)
            finally:
                self._draws, self._watched = _generators() != before, self._watched + 1


def _generators() -> tuple[Any, ...]:
    return random.getstate(), np.random.get_state(legacy=True)[2:]  # type: ignore[index]
