"""Ask and tell: the search waits where it would call a function."""

import random
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from evoquay.core.api.found import Found
from evoquay.core.api.minimizing import concluded, is_true
from evoquay.core.api.output_folder import journal_for
from evoquay.core.api.request import Request
from evoquay.core.calling.callers import Failure, Task
from evoquay.core.contracts.black_box import BadAnswer
from evoquay.core.engine.resumable import Resumable, Saved
from evoquay.core.errors import InputError, quoted, shown

_FOR_CALLS = ("batch", "command", "scheduler", "timeout", "progress")


class Optimizer:
    """A search whose loop is yours. It takes the keywords of `minimize`, and pickles at any moment.

    >>> optimizer = Optimizer([(-5, 5)], evaluations=300)
    >>> while not optimizer.done:
    ...     candidates = optimizer.ask()
    ...     optimizer.tell(candidates, [(x[0] - 2) ** 2 for x in candidates])
    >>> optimizer.result().x.round(2)
    array([2.])
    """

    def __init__(self, space: Any, **keywords: Any) -> None:
        if given := [name for name in _FOR_CALLS if keywords.get(name)]:
            raise InputError(f"{given[0]} is for `minimize`; an Optimizer calls nothing itself")
        self._request = Request.of(None, space, keywords | {"on_error": "skip"})
        self._take_up(Saved.beginning(self._request.job))

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return self._search.reason is not None

    def ask(self, count: int | None = None) -> list[Any]:
        """The candidates that wait for their values; or up to `count` of them that were not handed out before.

        New ones come when all of these have been told.
        """
        waiting = self._search.waiting
        if count is not None and not (isinstance(count, int | np.integer) and count >= 1):
            raise InputError(f"count is a whole number from 1 up, not {quoted(count)}")
        tags = [tag for tag in waiting if count is None or tag not in self._handed_out][:count]
        candidates = list(self._box.arguments(self._search.run.calls.genomes_under_way(tags))) if tags else []
        for tag, candidate in zip(tags, candidates, strict=True):
            self._handed_out.setdefault(tag, []).append(candidate)
        return candidates

    def tell(self, candidates: Any, values: Any) -> None:
        """The values of any of the candidates that wait, in any order; or of a single one.

        A value is what a function would return. None or NaN is a measurement that failed, and ranks last.
        """
        if isinstance(candidates, dict) or getattr(candidates, "ndim", None) == 1:
            candidates, values = [candidates], [values]
        if hasattr(candidates, "to_dict"):
            candidates = candidates.to_dict("records")
        if not (np.iterable(candidates) and np.iterable(values)):
            raise InputError("write tell(candidates, values), with a list of candidates and a list of their values")
        candidates, values = list(candidates), list(values.to_numpy() if hasattr(values, "to_numpy") else values)
        if len(candidates) != len(values):
            raise InputError(f"there are {len(values)} values for {len(candidates)} candidates; tell one for each")
        answers = dict(zip(self._tags_of(candidates), map(self._answer, values), strict=True))
        if self._search.thread != threading.get_ident():
            self._take_up(self._search.run.saved())
            answers = dict(zip(self._tags_of(candidates), answers.values(), strict=True))
        self._handed_out = {tag: each for tag, each in self._handed_out.items() if tag not in answers}
        if answers:
            self._search.go_on(answers)

    def result(self) -> Found:
        """The best of all that has been told."""
        search = self._search
        if search.reason is not None:
            return concluded(Found(self._request, search.run, search.reason, None), search.run)
        with self._request.running():
            run = search.run.settled() if search.run.calls.uncounted() else search.run
        return Found(self._request, run, "running", None)

    def resume(self, evaluations: int | None = None, **limits: Any) -> None:
        """Go on for so many more. The limits are those of `Found.resume`."""
        with self._request.running():
            found = Found(self._request, self._search.run.settled(), "running", None)
        self._take_up(found._saved.with_budget(found._later_budget({"evaluations": evaluations} | limits)))

    @property
    def _box(self) -> Any:
        return self._request.job.case.instance

    def _take_up(self, saved: Saved) -> None:
        self._handed_out: dict[int, list[Any]] = {}
        self._search = _WaitingSearch(self._request, saved)

    def _tags_of(self, candidates: list[Any]) -> list[int]:
        """By the very objects that were handed out, which the caller may have written into; or else by value."""
        waiting, tags = dict(self._search.waiting), []
        by_object = {id(each): tag for tag, handed in self._handed_out.items() for each in handed}
        by_value: dict[tuple[Any, ...], list[int]] = {}
        for candidate in candidates:
            if (tag := by_object.get(id(candidate))) not in waiting:
                if not by_value:
                    for each, argument in waiting.items():
                        by_value.setdefault(self._box.values_of(argument), []).append(each)
                tag = next((each for each in by_value.get(self._values_of(candidate), ()) if each in waiting), None)
            if tag is None:
                advice = "The search has ended; `resume` goes on" if self.done else _AS_ASKED
                raise InputError(f"{shown({'x': candidate})} was not asked for, or has been told already. {advice}")
            del waiting[tag]
            tags.append(tag)
        return tags

    def _values_of(self, candidate: Any) -> tuple[Any, ...]:
        try:
            values: tuple[Any, ...] = self._box.values_of(candidate)
        except InputError as error:
            raise InputError(f"{quoted(candidate)} was not asked for: {error.cause}. {_AS_ASKED}") from None
        return values

    def _answer(self, value: Any) -> Any:
        if value is None or (isinstance(value, float) and np.isnan(value) and len(self._box.outputs) > 1):
            return Failure("no value was told")
        try:
            return self._box.read(value)
        except BadAnswer as error:
            raise InputError(
                str(error).replace("the function must return", "each value must be").replace("and gave", "and one is")
            ) from None

    def __getstate__(self) -> tuple[Request, Saved]:
        return self._request, self._search.run.saved()

    def __setstate__(self, state: tuple[Request, Saved]) -> None:
        self._request = state[0]
        self._take_up(state[1])

    def __repr__(self) -> str:
        search = self._search
        state = f"ended (reason: {search.reason})" if self.done else f"{len(search.waiting)} candidates wait"
        return f"<Optimizer: {search.run.calls.count + len(search.run.calls.uncounted()):,} told, {state}>"


_AS_ASKED = "Tell candidates from `ask`, with every digit; points of your own go in `start`"


class _WaitingSearch:
    """A run in a greenlet of its own. Nothing in that refers back here, so that it ends when this is dropped."""

    def __init__(self, request: Request, saved: Saved) -> None:
        from greenlet import greenlet

        self.thread = threading.get_ident()
        self.reason: str | None = None
        self._request = request
        self._asker = _Asker()
        with request.running(), ExitStack() as opened:
            self.run = run = Resumable(
                request.job, saved, caller=self._asker, journal=opened.enter_context(journal_for(request))
            )
            self._generators = random.getstate(), np.random.get_state()
        if (callback := request.callback) is not None:
            run.on_batch = lambda: is_true(callback(Found(request, run, "running", None)))
        self._greenlet = greenlet(run.finish)
        self.go_on()

    @property
    def waiting(self) -> dict[int, Any]:
        """The arguments by their tags."""
        return self._asker.waiting

    def go_on(self, *answers: dict[int, Any]) -> None:
        """Until the run waits again, or ends."""
        from greenlet import getcurrent

        with self._request.running():
            random.setstate(self._generators[0])
            np.random.set_state(self._generators[1])
            self._greenlet.parent = getcurrent()
            try:
                self.reason = self._greenlet.switch(*answers)
            except BaseException as error:
                self.reason = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
                self.waiting.clear()
                raise
            self._generators = random.getstate(), np.random.get_state()


class _Asker:
    """The caller of a run whose values are told."""

    width = 1

    def __init__(self) -> None:
        self.waiting: dict[int, Any] = {}

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        from greenlet import getcurrent

        self.waiting.update((tag, argument) for tag, argument, _ in tasks)
        while self.waiting:
            for tag, answer in getcurrent().parent.switch(None).items():  # type: ignore[union-attr]
                del self.waiting[tag]
                yield tag, answer

    def close(self) -> None:
        pass
