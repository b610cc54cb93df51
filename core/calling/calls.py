"""All of one run's calls of its function. No algorithm knows of what happens here."""

import hashlib
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import Any, NamedTuple, Protocol

import numpy as np

from evoquay.core.calling.batch import Batch
from evoquay.core.calling.callers import Caller, Failure, InProcess, Task
from evoquay.core.calling.history import History, Outcome
from evoquay.core.calling.journal import Journal
from evoquay.core.calling.packing import packed
from evoquay.core.contracts.black_box import BadAnswer, BlackBox
from evoquay.core.contracts.population import Floats, Genomes, Ints
from evoquay.core.errors import InputError, RunError, require_extra, shown

_MOST_REPEATS_IN_A_ROW = 50_000
_LONGEST_KEY = 16


class Clock(Protocol):
    """A run's time."""

    def __call__(self) -> float: ...

    def hold_at(self, seconds: float) -> None: ...

    def release(self) -> None: ...


class Answered(NamedTuple):
    """The genomes that have outputs, and what each cost. If some have none, time ran out or there is a `failure`."""

    genomes: Genomes
    outputs: Floats
    evaluations: Ints
    failure: BaseException | None


class Diverged(BaseException):
    """A search that was to repeat its earlier evaluations has asked for others."""


class Calls:
    """A genome is answered from the cache, else from what was `told` beforehand, else by the function."""

    def __init__(self, box: BlackBox, seed: int, history: History | None = None) -> None:
        self.box = box
        self.history = History(box.start[:0], len(box.outputs)) if history is None and box.policy.is_cached else history
        self.count = len(self.history or ())
        self.failures = len(history.errors) if history else 0
        self.first_failure = next(iter(history.errors.values()), "") if history else ""
        self.reason: str | None = None
        """Why the run should end, as far as is known here."""
        self._seed = seed
        self._repeats_in_a_row = 0
        self._reset_what_does_not_pickle()

    def _reset_what_does_not_pickle(self) -> None:
        self.caller: Caller | None = None
        self.journal: Journal | None = None
        self.must_use_all_told = False
        self.leg_starts: set[int] = set()  # the counts at which the run once ended, and got a new budget
        self.on_answer: Callable[[], None] | None = None
        self.on_booked: Callable[[], None] | None = None
        self._told: dict[bytes, deque[Outcome]] = defaultdict(deque)
        self._batch: Batch | None = None
        self._rows: dict[bytes, int] = {}
        if self.history is not None and self.box.policy.is_cached:
            self._rows = dict(zip(_keys(self.history.genomes), range(self.count), strict=True))

    def __getstate__(self) -> dict[str, Any]:
        kept = "box", "history", "count", "failures", "first_failure", "reason", "_seed", "_repeats_in_a_row"
        return {name: getattr(self, name) for name in kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._reset_what_does_not_pickle()

    def tell(self, outcomes: Iterable[Outcome]) -> None:
        """Evaluations that are paid for already. Each counts when the search asks for it."""
        for outcome in outcomes:
            self._told[_keys(outcome.genome)[0]].append(outcome)

    @property
    def is_replaying(self) -> bool:
        """Whether some that were told have not been asked for yet."""
        return bool(self._told)

    def uncounted(self) -> list[Outcome]:
        """The evaluations that have ended and are not in the history yet."""
        batch = self._batch
        under_way = batch.outcomes() if batch and batch.first_number == len(self.history or ()) else ()
        return sorted([*under_way, *(each for told in self._told.values() for each in told)], key=lambda each: each[0])

    def genomes_under_way(self, tags: list[int]) -> Genomes:
        """Those of the tasks that the caller has now."""
        assert self._batch is not None
        return self._batch.genomes[[self._batch.paid[place] for place in tags]]

    def answer(self, genomes: Genomes, clock: Clock, seconds_left: Callable[[], float]) -> Answered:
        """The outputs for these genomes. At least one is answered, however short the time."""
        self._batch = batch = Batch(genomes, len(self.box.outputs), self.count)
        keys = _keys(genomes) if self.box.policy.is_cached or self._told else []
        if self.box.policy.is_cached:
            self._look_up(batch, keys)
        places = self._replay(batch, keys, clock) if self._told else list(range(len(batch.paid)))
        if places or not self._told:
            clock.release()
        replayed = len(batch.paid) - len(places)
        ends_a_leg = places[:1] == [replayed] != [0] and self.count + replayed in self.leg_starts
        if places and not ends_a_leg:  # or else the rest waits for the new budget
            if self._told and self.must_use_all_told:
                raise Diverged
            self._call_until_failure(batch, places, clock, seconds_left)
        return self._close(batch, keys)

    def again(self, genomes: Genomes, clock: Clock) -> Answered:
        """Outputs that are fresh unless they are cached. They are no evaluations."""
        batch = Batch(genomes, len(self.box.outputs), self.count)
        if self.box.policy.is_cached:
            self._look_up(batch, _keys(genomes))
        listeners, self.journal, self.on_answer = (self.journal, self.on_answer), None, None
        self._call_until_failure(batch, list(range(len(batch.paid))), clock, lambda: math.inf)
        self.journal, self.on_answer = listeners
        if batch.errors and not batch.failure:
            batch.failure = RunError(next(iter(batch.errors.values())))
        return Answered(genomes, batch.outputs, np.zeros(len(genomes), np.int64), batch.failure)

    def close(self) -> None:
        """Stop the workers. Another call starts new ones."""
        caller, self.caller = self.caller, None
        for each in (caller, self.journal):
            if each is not None:
                each.close()

    def _look_up(self, batch: Batch, keys: list[bytes]) -> None:
        assert self.history is not None
        first_of: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key in self._rows:
                batch.outputs[row], batch.seconds[row] = self.history.outputs[self._rows[key]], 0
            elif first_of.setdefault(key, row) != row:
                batch.twins[row] = first_of[key]
        batch.paid = list(first_of.values())

    def _replay(self, batch: Batch, keys: list[bytes], clock: Clock) -> list[int]:
        """Returns the places among the paid that are still open."""
        places = []
        for place, row in enumerate(batch.paid):
            if (key := keys[row]) not in self._told:
                places.append(place)
                continue
            _, _, batch.outputs[row], batch.seconds[row], error = self._told[key].popleft()
            clock.hold_at(float(batch.seconds[row]))
            if error:
                batch.errors[row] = error
            if not self._told[key]:
                del self._told[key]
        return places

    def _call_until_failure(
        self, batch: Batch, places: list[int], clock: Clock, seconds_left: Callable[[], float]
    ) -> None:
        try:
            if places and self.box.policy.takes_batches:
                self._call_in_groups(batch, self._groups(places), clock)
            elif places:
                self._call_singly(batch, places, clock, seconds_left)
        except (InputError, RunError, KeyboardInterrupt) as failure:
            batch.failure = failure

    def _call_singly(self, batch: Batch, places: list[int], clock: Clock, seconds_left: Callable[[], float]) -> None:
        rows, read, outputs, seconds = batch.paid, self.box.read, batch.outputs, batch.seconds
        arguments = self.box.arguments(batch.genomes[[rows[place] for place in places]])
        tasks: Iterator[Task] = zip(places, arguments, [batch.first_number + each for each in places], strict=True)
        if math.isfinite(seconds_left()):
            tasks = _while(tasks, lambda: seconds_left() > 0)
        began, is_heard = clock(), self.journal or self.on_answer
        with closing(self._caller().answers(tasks)) as answers:
            for place, answer in answers:
                try:
                    outputs[rows[place]] = (
                        self._skip(batch, [place], answer) if type(answer) is Failure else read(answer)
                    )
                except BadAnswer as error:
                    raise self._named(batch, [place], Failure(str(error)), BadAnswer) from None
                seconds[rows[place]] = clock()
                if is_heard:
                    self._announce(batch, [place], began)

    def _groups(self, places: list[int]) -> list[list[int]]:
        """One for each worker. None has as many rows as there are outputs: that answer could be read either way."""
        groups = [each.tolist() for each in np.array_split(places, min(len(places), self._caller().width))]
        square = len(self.box.outputs)
        return [part for each in groups for part in ([each[:-1], each[-1:]] if len(each) == square > 1 else [each])]

    def _call_in_groups(self, batch: Batch, groups: list[list[int]], clock: Clock) -> None:
        def rows(places: list[int]) -> list[int]:
            return [batch.paid[place] for place in places]

        tasks = (
            (each, self.box.batch_argument(batch.genomes[rows(each)]), batch.first_number + each[0]) for each in groups
        )
        suspects, began = [], clock()
        with closing(self._caller().answers(tasks)) as answers:
            for places, answer in answers:
                if type(answer) is not Failure:
                    try:
                        batch.outputs[rows(places)] = self.box.read_batch(answer, len(places))
                    except BadAnswer as error:
                        raise self._named(batch, places, Failure(str(error)), BadAnswer) from None
                elif len(places) > 1 and self.box.policy.skips_failures:
                    suspects += [[place] for place in places]
                    continue
                else:
                    batch.outputs[rows(places)] = self._skip(batch, places, answer)
                batch.seconds[rows(places)] = clock()
                self._announce(batch, places, began)
        if suspects:
            self._call_in_groups(batch, suspects, clock)

    def _skip(self, batch: Batch, places: list[int], failure: Failure) -> float:
        if not self.box.policy.skips_failures:
            raise self._named(batch, places, failure, RunError)
        batch.errors[batch.paid[places[0]]] = failure.message
        return math.nan

    def _named(self, batch: Batch, places: list[int], failure: Failure, kind: type[RunError]) -> RunError:
        suspects = batch.genomes[[batch.paid[place] for place in places]]
        first = self.box.arguments(suspects)[0]
        which = "the input was" if len(places) == 1 else f"the input was a batch of {len(places)}, beginning with"
        x = first if len(places) == 1 else self.box.batch_argument(suspects)
        error = kind(f"{failure.message}; {which} {shown({'x': first})}", x=x)
        error.__cause__ = failure.error
        return error

    def _announce(self, batch: Batch, places: list[int], began: float) -> None:
        if self.journal and batch.seconds[batch.paid[places[0]]] - began >= self.journal.shortest_call * (
            places[-1] + 1
        ):
            for place in places:
                self.journal.add(batch.outcome(place))
        if self.on_answer:
            self.on_answer()

    def _close(self, batch: Batch, keys: list[bytes]) -> Answered:
        """Enter the batch in the history and the cache."""
        for row, twin in batch.twins.items():
            batch.outputs[row], batch.seconds[row] = batch.outputs[twin], batch.seconds[twin]
        is_answered = ~np.isnan(batch.seconds)
        is_paid = np.zeros(len(is_answered), bool)
        is_paid[batch.paid] = True
        is_paid &= is_answered
        rows = np.flatnonzero(is_paid)
        if self.history is not None:
            errors = {int(np.searchsorted(rows, row)): error for row, error in batch.errors.items()}
            self.history.extend(batch.genomes[rows], batch.outputs[rows], batch.seconds[rows], errors)
        if self.box.policy.is_cached:
            self._rows.update((keys[row], number) for number, row in enumerate(rows.tolist(), self.count))
            self._note_repeats(0 if len(rows) else self._repeats_in_a_row + len(keys))
        self.count += len(rows)
        self.failures += len(batch.errors)
        self.first_failure = self.first_failure or next(iter(batch.errors.values()), "")
        # Only a failure leaves gaps: otherwise the search goes on from the first row without an answer.
        kept = is_answered if batch.failure else np.logical_and.accumulate(is_answered)
        return Answered(batch.genomes[kept], batch.outputs[kept], is_paid[kept].astype(np.int64), batch.failure)

    def _note_repeats(self, in_a_row: int) -> None:
        """Repeats are free, so a search that has nothing new to try would never reach its budget."""
        self._repeats_in_a_row = in_a_row
        if in_a_row >= _MOST_REPEATS_IN_A_ROW:
            self.reason = "finished"

    def _caller(self) -> Caller:
        if self.caller is None:
            self.caller = _caller_for(self.box, self._seed)
        return self.caller


def _caller_for(box: BlackBox, seed: int) -> Caller:
    policy = box.policy
    if policy.scheduler is not None:
        require_extra("distributed", "cluster")
        from evoquay.core.calling.cluster import ClusterCaller

        return ClusterCaller(packed(box.function(), with_modules=True), policy.scheduler, policy.timeout, seed)
    if policy.workers > 1 or policy.timeout is not None:
        from evoquay.core.calling.processes import ProcessCaller

        return ProcessCaller(packed(box.function(portable=True)), policy.workers, policy.timeout, seed)
    return InProcess(box.function(), seed, is_noisy=policy.is_noisy)


def _keys(genomes: Genomes) -> list[bytes]:
    """Long genomes stand as their hashes, so that the cache does not double the history's size."""
    data, size = genomes.tobytes(), genomes[:1].nbytes or 1
    rows = (data[start : start + size] for start in range(0, len(data), size))
    return (
        list(rows)
        if size <= _LONGEST_KEY
        else [hashlib.blake2b(row, digest_size=_LONGEST_KEY).digest() for row in rows]
    )


def _while(tasks: Iterator[Task], has_time: Callable[[], bool]) -> Iterator[Task]:
    for task in tasks:
        yield task
        if not has_time():
            return
