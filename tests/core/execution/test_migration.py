import os
import signal
import subprocess
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

import evoquay
from evoquay.core.contracts.budget import Budget
from evoquay.core.contracts.solution import Solution
from evoquay.core.engine.job import Result
from evoquay.core.engine.migration import Migrants, Migration
from evoquay.core.execution.migrant_post import MigrantPost
from evoquay.core.execution.studies import _best
from support import COMMAND, SHIP, WEEK, wait_for, write

LISTENER = """
    from pathlib import Path
    from evoquay import hookimpl
    from evoquay.plugins.algorithms.genetic.ga import GeneticAlgorithm

    class Listener(GeneticAlgorithm):
        def start(self, context):
            search, seed = super().start(context), context.using(self.evaluator).evaluator.seed
            adopt = search.adopt

            def noting(solutions):
                with open(Path({folder!r}, f"heard-{{seed}}"), "a") as file:
                    file.writelines(f"{{each.costs[0]}}\\n" for each in solutions)
                adopt(solutions)

            def evolving(population, evolve=search.evolve):
                Path({folder!r}, f"stepped-{{seed}}").touch()
                return evolve(population)

            search.adopt, search.evolve = noting, evolving
            return search

    @hookimpl
    def evoquay_parts():
        return {{"listener": Listener}}
"""
AWKWARD = """
    import signal
    import threading
    from pathlib import Path
    from evoquay import hookimpl
    from evoquay.plugins.algorithms.genetic.ga import GeneticAlgorithm

    class Awkward(GeneticAlgorithm):
        def start(self, context):
            search, seed = super().start(context), context.using(self.evaluator).evaluator.seed
            way = {ways!r}[seed - 1]

            def stay(population=None):
                Path({folder!r}, f"stepped-{{seed}}").touch()
                search.finished = way == "ends" or threading.Event().wait()
                return population

            if way == "is deaf":
                signal.signal(signal.SIGINT, signal.SIG_IGN)
            if way == "has no plan":
                stay()
            search.evolve = stay
            return search

    @hookimpl
    def evoquay_parts():
        return {{"listener": Awkward}}
"""
SLOW_TO_FINISH = """
    import os
    import time
    from pathlib import Path
    from evoquay import hookimpl
    from evoquay.core.analysis import plan_files
    from evoquay.core.engine import run
    from evoquay.plugins.algorithms.genetic.ga import GeneticAlgorithm
    from evoquay.plugins.terminal.qcsp.problem import CraneScheduling

    def slowly(function):
        return lambda *arguments: time.sleep(1) or function(*arguments)

    def stay(*_):
        Path({folder!r}, f"stepped-{{os.getpid()}}").touch()
        time.sleep(1000)

    run.finished, plan_files.write_plan = slowly(run.finished), slowly(plan_files.write_plan)
    if {phase!r} == "bound":
        CraneScheduling.proven_bounds = stay
    else:
        run.Run.step = lambda self, step=run.Run.step: stay() if self.ledger.best else step(self)

    class Listener(GeneticAlgorithm):
        pass

    @hookimpl
    def evoquay_parts():
        return {{"listener": Listener}}
"""


def jobs_with(**budget):
    return [SimpleNamespace(seed=seed, budget=Budget(**budget)) for seed in (1, 2)]


def test_under_evaluations_a_run_waits_for_the_others_until_they_offer_or_end():
    """Or what it hears would depend on which process is faster."""
    offers, (one, two) = MigrantPost(), jobs_with(evaluations=10, seconds=99)
    offers.take("first", one, Migrants(["a"]))
    assert not list(offers.answers([one, two]))
    offers.take("second", two, Migrants(["b"]))
    assert dict(offers.answers([one, two])) == {"first": [Migrants(["b"])], "second": [Migrants(["a"])]}
    offers.take("first", one, Migrants([]))
    assert dict(offers.answers([one])) == {"first": [Migrants(["b"])]}


def test_under_seconds_nobody_waits():
    """Waiting would waste a core."""
    offers, (one, two) = MigrantPost(), jobs_with(seconds=1)
    offers.take("first", one, Migrants(["a"]))
    assert dict(offers.answers([one, two])) == {"first": []}


def test_any_algorithm_hears_of_the_other_workers_plans(tmp_path):
    """Nothing but another worker calls `adopt` with a plan here."""
    plugin = write(tmp_path / "listener.py", LISTENER.format(folder=str(tmp_path)))
    algorithm = {"type": "listener", "population": 10}
    result = evoquay.solve("qcsp", SHIP, algorithm, evaluations=300, workers=2, plugins=[plugin])
    for seed in (1, 2):
        assert min(map(float, (tmp_path / f"heard-{seed}").read_text().split())) >= result.objectives["makespan"]


def test_workers_that_share_repeat_exactly_under_evaluations():
    """They trade plans at the same points each time."""
    first, second = (evoquay.solve("bacasp", WEEK, evaluations=20_000, workers=2) for _ in range(2))
    assert first.plan == second.plan


def test_a_plan_reaches_a_worker_that_missed_the_exchange_in_which_it_was_new():
    """Under seconds, only each run's latest migrants wait for the others. So they must be all its best."""
    sent = []
    migration = Migration(lambda own: sent.append([each.costs for each in own.solutions]) or [])
    search = SimpleNamespace(best=lambda _: [Solution((100.0,), 0, {})], adopt=lambda _: None)
    for progress in (0.1, 0.5, 0.51, 0.6):
        ledger = SimpleNamespace(progress=lambda now=progress: now, archive=None, reason_to_stop=lambda: None)
        migration.migrate_if_due(search, ledger)
    assert sent == [[(100.0,)], [(100.0,)]]


def test_of_equal_plans_solve_returns_that_with_a_proof():
    timed = Result("done", "seconds", ranked_by={"cost": "min"}, objectives={"cost": 5})
    assert _best([timed, replace(timed, reason="optimal", bound=5)]).reason == "optimal"


def plan_after_ctrl_c(folder, plugin, limit, workers=2):
    """The plugin makes a file `stepped-…` when a worker is ready for it."""
    options = ["--plugin", write(folder / "listener.py", plugin), "-a", "listener", "--workers", str(workers), *limit]
    command = [*COMMAND, "solve", "qcsp", SHIP, *options, "-o", folder / "plan.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: len(list(folder.glob("stepped-*"))) == workers, process)
            time.sleep(0.5)  # for a worker that ends to hand in its result
            process.send_signal(signal.SIGINT)
            assert (process.wait(30), "Traceback" in process.stderr.read()) == (130, False)
        finally:
            process.kill()
    return folder / "plan.json"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("limit", [["--seconds", "1000"], ["--evaluations", "1e9"]])
def test_ctrl_c_keeps_the_best_plan_of_the_workers(limit, tmp_path):
    """Under evaluations, a worker may be waiting for the other's plans."""
    plan = plan_after_ctrl_c(tmp_path, LISTENER.format(folder=str(tmp_path)), limit)
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("ways", [("waits", "waits"), ("ends", "has no plan"), ("waits", "is deaf")], ids=" and ".join)
def test_ctrl_c_keeps_a_plan_whatever_the_other_worker_is_doing(ways, tmp_path):
    """A search waits like this for CP-SAT, and is deaf while it compiles. The first worker always has a plan."""
    plan = plan_after_ctrl_c(tmp_path, AWKWARD.format(folder=str(tmp_path), ways=ways), ["--seconds", "1000"])
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("workers", "phase"), [(1, "search"), (2, "search"), (1, "bound")])
def test_ctrl_c_waits_for_a_plan_that_is_slow_to_check_and_write(workers, phase, tmp_path):
    """A large front takes that long. Otherwise the command leaves within a second of Ctrl-C."""
    limit = ["--seconds", "1000"] if phase == "search" else ["--evaluations", "5000"]
    plan = plan_after_ctrl_c(tmp_path, SLOW_TO_FINISH.format(folder=str(tmp_path), phase=phase), limit, workers)
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults
