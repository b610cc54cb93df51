"""A run of a function that can be left at any moment, and taken up again.

What is saved is its state after some generation, and the evaluations since. To go on, those are replayed.
"""

import io
import logging
import pickle
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from evoquay.core.calling.callers import Caller
from evoquay.core.calling.calls import Calls, Diverged
from evoquay.core.calling.history import History, Outcome
from evoquay.core.calling.journal import Journal
from evoquay.core.contracts.budget import Budget
from evoquay.core.engine.job import Job
from evoquay.core.engine.ledger import Ledger
from evoquay.core.engine.run import Run
from evoquay.core.user_code.versions import versions
from evoquay.core.user_code.watching import Watch
from evoquay.core.workers.pool import Task

_log = logging.getLogger("evoquay")
_TIME_SHARE = 0.02


class Leg(NamedTuple):
    """The run's limits from so many evaluations on."""

    evaluations: int
    budget: Budget


class Journaled(NamedTuple):
    """A journal with what it holds: the evaluations that stand, and the failures that are to be tried again."""

    journal: Journal
    outcomes: list[Outcome]
    to_retry: list[Outcome]


class PickledRun(NamedTuple):
    """A run after a generation, without its function and its history."""

    evaluations: int
    run: bytes
    versions: dict[str, str]


@dataclass(frozen=True)
class Saved:
    """All that a run needs to go on, beside its job."""

    legs: tuple[Leg, ...]
    history: History
    uncounted: tuple[Outcome, ...] = ()
    snapshot: PickledRun | None = None
    seconds: float = 0.0
    generations: int = 0
    was_called_off: bool = False

    @staticmethod
    def beginning(job: Job) -> "Saved":
        """Before the first evaluation."""
        box = job.case.instance
        return Saved((Leg(0, job.budget),), History(box.start[:0], len(box.outputs)))

    def outcomes(self) -> list[Outcome]:
        """All the evaluations that have ended."""
        return [*self.history.since(0), *self.uncounted]

    def anew(self) -> "Saved":
        """The beginning of another search, with what is left of the budget."""
        budget = self.legs[-1].budget
        left = {
            name: max(limit - spent, 1) for name, spent in self._spent().items() if (limit := getattr(budget, name))
        }
        return Saved((Leg(0, budget.model_copy(update=left)),), self.history.first(0))

    def with_more(self, more: Budget) -> "Saved":
        """With so much more from here on."""
        totals = {name: spent + limit for name, spent in self._spent().items() if (limit := getattr(more, name))}
        leg = Leg(len(self.history), more.model_copy(update=totals))
        return replace(self, legs=(*self.legs, leg), was_called_off=False)

    def _spent(self) -> dict[str, float]:
        return {"evaluations": len(self.history), "seconds": self.seconds, "generations": self.generations}


class Resumable:
    """It draws from the global generators, so the caller borrows those around `finish`."""

    ledger: Ledger

    def __init__(
        self,
        job: Job,
        saved: Saved,
        *,
        caller: Caller | None = None,
        journaled: Journaled | None = None,
        watch: Watch | None = None,
    ) -> None:
        self.on_answer: Callable[[], None] | None = None
        self.on_batch: Callable[[], bool] = lambda: False
        """After each batch that is new. True ends the run."""
        self._job, self._start, self._caller, self._watch = job, saved, caller, watch
        self._journal = journaled.journal if journaled else None
        self._journaled, self._to_retry = (journaled.outcomes, journaled.to_retry) if journaled else ([], [])
        self._snapshot = saved.snapshot if saved.snapshot and saved.snapshot.versions == versions() else None
        self._snapshot_due = 0.0
        self._run = self._restored()

    @property
    def calls(self) -> Calls:
        """With the history."""
        assert self.ledger.calls is not None
        return self.ledger.calls

    def finish(self) -> str:
        """Run to the end, and say why it came."""
        try:
            while True:
                self.calls.on_answer = self.on_answer
                try:
                    return self._steps()
                except Diverged:
                    self.restart()
        finally:
            self.calls.close()

    def warnings_on_idling(self) -> list[str]:
        """Those of the run."""
        return self._run.warnings_on_idling()

    def saved(self) -> Saved:
        """The run as it stands, in the middle of a batch too."""
        history = self.calls.history
        assert history is not None
        return replace(
            self._start,
            history=history.first(len(history)),
            uncounted=tuple(self.calls.uncounted()),
            snapshot=self._snapshot,
            seconds=self.ledger.clock(),
            generations=self.ledger.generations,
            was_called_off=self.calls.reason == "callback",
        )

    def settled(self) -> "Resumable":
        """A copy in which all that has been answered is counted, wherever this one was interrupted."""
        copy = Resumable(self._job, self.saved(), caller=_NoCaller())
        with suppress(KeyboardInterrupt):
            copy.finish()
        return copy

    def _steps(self) -> str:
        while True:
            self._take_up_budgets()
            if reason := self._run.reason_to_stop():
                return reason
            if time.perf_counter() >= self._snapshot_due and not self.calls.is_replaying:
                self._take_snapshot()
            self._run.step()

    def _booked(self) -> None:
        self._take_up_budgets()
        new = self.ledger.evaluations - len(self._start.history)
        if (new == 0 and self._start.was_called_off) or (new > 0 and not self.calls.is_replaying and self.on_batch()):
            self.calls.reason = "callback"

    def _take_up_budgets(self) -> None:
        """At once, so that a search goes on in the middle of a generation as if it had never been stopped."""
        self.ledger.budget = [leg for leg in self._start.legs if leg.evaluations <= self.ledger.evaluations][-1].budget

    def _restored(self) -> Run:
        start, run = self._start, None
        if self._snapshot:
            with suppress(Exception):  # it only saves time
                calls = self._calls_from(self._snapshot.evaluations)
                run = _Unpickler(self._snapshot.run, self._shared(calls)).load()
        if run is None:
            self._snapshot, calls = None, self._calls_from(0)
            run = Run(replace(self._job, budget=start.legs[0].budget), calls)
        calls.tell([*start.history.since(calls.count), *start.uncounted, *self._only_in_the_journal()])
        if calls.is_replaying:
            run.ledger.clock.hold_at(float(start.history.seconds[: calls.count].max(initial=0)))
        self.ledger = run.ledger
        return run

    def _only_in_the_journal(self) -> Iterator[Outcome]:
        start = self._start
        genomes = [*start.history.genomes, *(each.genome for each in start.uncounted)] if self._journaled else []
        known = Counter(each.tobytes() for each in genomes)
        for outcome in self._journaled:
            known[key := outcome.genome.tobytes()] -= 1
            if known[key] < 0:
                yield outcome

    def restart(self, awaited: Iterable[Any] = ()) -> None:
        """Start the search anew from all its evaluations, and from genomes whose values are `awaited`.

        This is for a search that another release, another budget or the clock has led elsewhere.
        """
        _log.info("the search cannot retrace its steps, so it starts anew from all that it has evaluated")
        saved = self.saved()
        known = saved.outcomes()
        self._start = replace(self._start, legs=(Leg(0, saved.legs[-1].budget),))
        self._snapshot, calls = None, self._calls_from(0)
        calls.tell(known)
        run = Run(replace(self._job, budget=saved.legs[-1].budget), calls)
        paid = {each.requested.tobytes() for each in known}
        points = [*awaited, *self._job.case.instance.start]
        wanted = [*(point[None] for point in points), *(each.requested for each in self._to_retry)]
        unpaid = {key: each for each in wanted if (key := each.tobytes()) not in paid}
        run.starting_points = np.concatenate([*(each.requested for each in known), *unpaid.values()])
        calls.must_use_all_told = False
        self._run, self.ledger = run, run.ledger

    def _calls_from(self, evaluations: int) -> Calls:
        calls = Calls(self._job.case.instance, self._job.seed, self._start.history.first(evaluations))
        calls.caller, calls.journal, calls.on_booked = self._caller, self._journal, self._booked
        calls.watch = self._watch
        calls.must_use_all_told, calls.leg_starts = True, {leg.evaluations for leg in self._start.legs}
        return calls

    def _take_snapshot(self) -> None:
        began, file = time.perf_counter(), io.BytesIO()
        try:
            _Pickler(file, self._shared(self.calls)).dump(self._run)
        except Exception:  # a search that does not pickle is replayed from its seed
            self._snapshot_due = float("inf")
        else:
            self._snapshot = PickledRun(self.calls.count, file.getvalue(), versions())
            self._snapshot_due = began + (time.perf_counter() - began) / _TIME_SHARE

    def _shared(self, calls: Calls) -> list[Any]:
        return [calls, self._job.case, self._job.case.instance]


class _NoCaller:
    """Ends a replay at the first evaluation that is new."""

    width = 1

    def answers(self, tasks: Iterator[Task]) -> Generator[tuple[Any, Any], None, None]:
        raise KeyboardInterrupt

    def close(self) -> None:
        pass


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self._positions = {id(each): position for position, each in enumerate(shared)}

    def persistent_id(self, value: Any) -> int | None:
        return self._positions.get(id(value))


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, shared: list[Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._shared = shared

    def persistent_load(self, position: int) -> Any:
        return self._shared[position]
