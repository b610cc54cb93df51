"""The loop of one run: step, count, save, and stop."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from evoquay.core.calling.calls import Calls
from evoquay.core.contracts.black_box import HasBlackBox
from evoquay.core.contracts.budget import Stop
from evoquay.core.contracts.solution import Solution
from evoquay.core.engine.archive import Archive
from evoquay.core.engine.checking import judge
from evoquay.core.engine.checkpoint import Checkpoint
from evoquay.core.engine.clock import Stopwatch
from evoquay.core.engine.context import RunContext
from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.ledger import Ledger
from evoquay.core.engine.migration import Migration
from evoquay.core.engine.outcome import cut_short, failed, finished
from evoquay.core.errors import explain
from evoquay.core.user_code.process_state import borrowed_generators, generators, seed_generators, set_generators

_log = logging.getLogger("evoquay")
_MOST_IDLE_GENERATIONS = 200
_MOST_HANDED_OVER = 1000
OnInterrupt = Callable[[], None] | None
"""Given if the best so far is wanted after Ctrl-C. It hears that there is one: when a run ends, or before an
interrupted one is checked."""


class Run:
    """The whole state of a run between two generations. It pickles."""

    def __init__(self, job: Job, calls: Calls | None = None) -> None:
        evaluator = job.algorithm.check(job.case)[0]
        objectives = evaluator.objectives
        if calls is None and evaluator.offering(HasBlackBox) is not None:
            calls = Calls(job.case.instance, job.seed)
        archive = Archive(len(objectives), job.front_size) if len(objectives) > 1 else None
        self.ledger = Ledger(job.budget, objectives, archive, calls)
        # DEAP and careless plugins draw from the global generators, so those belong to the run too.
        seed_generators(job.seed)
        context = RunContext(job.case, np.random.default_rng(job.seed), job.seed, self.ledger)
        self.search = job.algorithm.start(context)
        self.search.adopt([self._supplied(job, plan) for plan in job.known_plans])
        self.ledger.clock = Stopwatch()
        self._idle_generations = 0
        self._starter = context.using(evaluator).member("start") if calls else context
        self.starting_points = calls.box.start if calls else None
        """Genomes of a function that are scored, and handed to the search, before its first generation."""

    def step(self) -> None:
        """One generation, or as much of it as the budget allows."""
        before = self.ledger.evaluations
        with suppress(Stop):
            if self.starting_points is not None and len(self.starting_points):
                scored, self.starting_points = self._starter.evaluate(self.starting_points), None
                self.search.adopt(self._starter.solutions(scored.best(_MOST_HANDED_OVER)))
            self.search.step()
            self.ledger.generations += 1
        self._idle_generations = 0 if self.ledger.evaluations > before else self._idle_generations + 1

    def reason_to_stop(self) -> str | None:
        """Why the run is over, if it is."""
        return self.ledger.reason_to_stop() or ("finished" if self.search.finished or self._is_idle() else None)

    def result(self, job: Job, reason: str) -> Result:
        """The checked result."""
        result = finished(job.case, self.ledger, reason)
        result.warnings.extend(self.warnings_on_idling())
        return result

    def warnings_on_idling(self) -> list[str]:
        """Where a cache answers for free, idle generations are no fault of the search."""
        if not self._is_idle() or ((calls := self.ledger.calls) and calls.box.policy.is_cached):
            return []
        return [f"the search was ended after {_MOST_IDLE_GENERATIONS} generations without an evaluation"]

    def _is_idle(self) -> bool:
        return self._idle_generations >= _MOST_IDLE_GENERATIONS

    def _supplied(self, job: Job, plan: dict[str, Any]) -> Solution:
        """A user's plan counts as found, so that the result is no worse, whatever encoding loses."""
        verdict, ledger = judge(job.case, plan), self.ledger
        if any(objective.name not in verdict.objectives for objective in ledger.objectives):
            return Solution((math.inf,), math.inf, plan)
        costs = tuple(float(verdict.objectives[each.name] * each.sign) for each in ledger.objectives)
        solution = Solution(costs, verdict.violation, plan)
        ledger.offer(solution, "start_from", 0)
        if ledger.archive is not None and not solution.violation:
            ledger.extend_front([solution], "start_from")
        return solution

    def __getstate__(self) -> tuple[Any, ...]:
        return vars(self), generators()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        vars(self).update(state[0])
        set_generators(state[1])


def execute(
    job: Job,
    checkpoint: Checkpoint | None = None,
    on_generation: Callable[[Ledger], None] | None = None,
    *,
    on_interrupt: OnInterrupt = None,
    migration: Migration | None = None,
) -> Result:
    """Run a job to its end. A failure is a result too, with what was found before it.

    With `on_interrupt`, Ctrl-C ends the search like a limit, if it has found anything.
    """
    run, reason = None, None
    with borrowed_generators(warn=job.code.is_watched):
        try:
            if checkpoint and (run := checkpoint.load()):
                _log.info("%s goes on from its checkpoint, at %d evaluations", job, run.ledger.evaluations)
            run = run or Run(job)
            if checkpoint and run.ledger.calls:
                checkpoint.keep_journal(run.ledger.calls)
            while not (reason := run.reason_to_stop()):
                if checkpoint and checkpoint.is_due():
                    checkpoint.save(run)
                run.step()
                if migration:
                    migration.migrate_if_due(run.search, run.ledger)
                if on_generation:
                    on_generation(run.ledger)
            return run.result(job, reason)
        except KeyboardInterrupt:
            if not (on_interrupt and run and run.ledger.best):
                raise
            on_interrupt()
            try:
                return run.result(job, "interrupted")
            except (Exception, SystemExit) as error:
                return failed(explain(error), run.ledger)
        except (Exception, SystemExit) as error:
            _log.debug("%s failed", job, exc_info=True)
            if run is None or reason:
                return failed(explain(error), run and run.ledger)
            return cut_short(job.case, run.ledger, explain(error))
        finally:
            if run and run.ledger.calls:
                run.ledger.calls.close()
