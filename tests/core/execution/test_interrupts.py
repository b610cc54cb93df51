"""Ctrl-C in `solve` never loses a plan."""

import os
import signal
import subprocess
import time

import pytest

import evoquay
from evoquay.core.engine import run
from evoquay.core.execution.dispatch import Dispatcher, Watcher
from evoquay.core.execution.studies import solve_experiment
from evoquay.core.interrupts import keeping_results
from evoquay.core.spec.single import Effort, solving
from support import COMMAND, SHIP, function_spec, wait_for, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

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

            def stay(population=None, evolve=search.evolve):
                Path({folder!r}, f"stepped-{{seed}}").touch()
                if way == "works":
                    return evolve(population)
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
    import signal
    import time
    from contextlib import suppress
    from pathlib import Path
    from evoquay import hookimpl
    from evoquay.core.analysis import plan_files
    from evoquay.core.engine import run
    from evoquay.core.execution import studies
    from evoquay.plugins.algorithms.genetic.ga import GeneticAlgorithm
    from evoquay.plugins.terminal.qcsp.problem import CraneScheduling

    def slowly(function):
        return lambda *arguments: time.sleep(1) or function(*arguments)

    def stay(*_, seconds=1000):
        Path({folder!r}, f"stepped-{{os.getpid()}}").touch()
        time.sleep(seconds)

    def stay_deaf(*_, seconds=2):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        with suppress(KeyboardInterrupt):
            stay(seconds=seconds)
        return []

    run.finished, plan_files.write_plan = slowly(run.finished), slowly(plan_files.write_plan)
    if {phase!r} == "writing":
        plan_files.write_plan = lambda *given, write=plan_files.write_plan: stay(seconds=1) or write(*given)
    elif {phase!r} == "stuck":
        plan_files.write_plan = lambda *_: stay_deaf(seconds=1000)
    elif {phase!r} == "choosing":
        studies._best = lambda of, best=studies._best: stay(seconds=1) or best(of)
    elif "bound" in {phase!r}:
        CraneScheduling.proven_bounds = stay if {phase!r} == "bound" else stay_deaf
    else:
        run.Run.step = lambda self, step=run.Run.step: stay() if self.ledger.best else step(self)

    class Listener(GeneticAlgorithm):
        pass

    @hookimpl
    def evoquay_parts():
        return {{"listener": Listener}}
"""


def plan_after_ctrl_c(folder, plugin, limit, workers=2, presses=1):
    """The plugin makes a file `stepped-…` when a worker is ready for it."""
    options = ["--plugin", write(folder / "listener.py", plugin), "-a", "listener", "--workers", str(workers), *limit]
    command = [*COMMAND, "solve", "qcsp", SHIP, *options, "-o", folder / "plan.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: len(list(folder.glob("stepped-*"))) == workers, process)
            for _ in range(presses):
                time.sleep(0.5)  # for a worker that ends to hand in its result
                process.send_signal(signal.SIGINT)
            assert (process.wait(30), "Traceback" in process.stderr.read()) == (130, False)
        finally:
            process.kill()
    return folder / "plan.json"


@pytest.mark.parametrize("limit", [["--seconds", "1000"], ["--evaluations", "1e9"]])
def test_ctrl_c_keeps_the_best_plan_of_the_workers(limit, tmp_path):
    """Under evaluations, a worker may be waiting for the other's plans."""
    plan = plan_after_ctrl_c(tmp_path, AWKWARD.format(folder=str(tmp_path), ways=("works", "works")), limit)
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults


@pytest.mark.parametrize("ways", [("waits", "waits"), ("ends", "has no plan"), ("waits", "is deaf")], ids=" and ".join)
def test_ctrl_c_keeps_a_plan_whatever_the_other_worker_is_doing(ways, tmp_path):
    """A search waits like this for CP-SAT, and is deaf while it compiles. The first worker always has a plan."""
    plan = plan_after_ctrl_c(tmp_path, AWKWARD.format(folder=str(tmp_path), ways=ways), ["--seconds", "1000"])
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults


@pytest.mark.parametrize(
    ("workers", "phase"),
    [(1, "search"), (2, "search"), (1, "choosing"), (1, "bound"), (1, "deaf bound"), (1, "writing")],
)
def test_ctrl_c_waits_for_a_plan_that_is_slow_to_check_and_write(workers, phase, tmp_path):
    """A large front takes that long. Otherwise the command leaves within a second of Ctrl-C."""
    limit = ["--seconds", "1000"] if phase == "search" else ["--evaluations", "5000"]
    plan = plan_after_ctrl_c(tmp_path, SLOW_TO_FINISH.format(folder=str(tmp_path), phase=phase), limit, workers)
    assert not evoquay.check("qcsp", SHIP, plan)[0].faults


def test_a_second_ctrl_c_ends_a_command_that_cannot_answer(tmp_path):
    plugin = SLOW_TO_FINISH.format(folder=str(tmp_path), phase="stuck")
    assert not plan_after_ctrl_c(tmp_path, plugin, ["--evaluations", "500"], workers=1, presses=2).exists()


class Impatient(Watcher):
    def generation(self, ledger):
        raise KeyboardInterrupt


def test_a_plan_that_fails_its_check_after_ctrl_c_is_told_as_a_failure(monkeypatch, caplog):
    """As it is without Ctrl-C."""

    monkeypatch.setattr(run, "finished", lambda *_: 1 / 0)
    experiment = solving("qcsp", SHIP, "ga", Effort(None, 1000, 1, 1), [], {})
    with keeping_results():
        result = solve_experiment(experiment, Dispatcher(Impatient()))
    assert (result.status, "ZeroDivisionError" in caplog.text) == ("failed", True)


def test_a_plan_whose_check_needs_a_search_of_its_own_survives_ctrl_c(monkeypatch):
    def finished(*arguments, check=run.finished):
        monkeypatch.undo()
        assert evoquay.solve("qcsp", SHIP, "ga", evaluations=300).reason == "evaluations"
        return check(*arguments)

    monkeypatch.setattr(run, "finished", finished)
    experiment = solving("qcsp", SHIP, "ga", Effort(None, 1000, 1, 1), [], {})
    with keeping_results():
        result = solve_experiment(experiment, Dispatcher(Impatient()))
    assert (result.status, result.reason) == ("done", "interrupted")


def test_a_study_stores_no_run_that_ctrl_c_has_cut_short(tmp_path):
    """Even where the caller keeps results, or it would never be made again."""
    spec = function_spec(
        tmp_path, "f.n = getattr(f, 'n', 0) + 1\nif f.n == 150:\n    raise KeyboardInterrupt\nreturn 0"
    )
    with keeping_results(), pytest.raises(KeyboardInterrupt):
        evoquay.run(spec, tmp_path / "out")
    assert evoquay.Results(tmp_path / "out").runs().empty


def test_ctrl_c_in_a_search_within_a_function_ends_the_outer_search():
    """The inner search's value so far is no value of the outer function."""
    calls = []

    def inner(y):
        calls.append(y)
        if len(calls) == 25:
            raise KeyboardInterrupt
        return y[0]

    found = evoquay.minimize(
        lambda x: evoquay.minimize(inner, [(0, 1)], algorithm="de", evaluations=10).value, [(0, 1)], algorithm="de"
    )
    assert (found.reason, found.evaluations) == ("interrupted", 2)
