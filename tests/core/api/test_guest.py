"""evoquay is a guest in its user's process: it leaves things as it found them, and disturbs no other thread."""

import logging
import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest

import evoquay as eq
from support import SHIP, everything, function_spec, write
from support.algorithms import FOR_FRONTS, HYBRIDS, PLAIN, WITHOUT_A_POPULATION
from support.shared_objects import changed_since, shared_objects

BOX = [(-1, 1)] * 3
FOR_ONE_OBJECTIVE = [*PLAIN, *WITHOUT_A_POPULATION, *HYBRIDS, "default", "bayesian", "scipy", "axis-search"]


def process_state():
    loggers = [logging.root, *logging.root.manager.loggerDict.values()]
    return {
        "generators": pickle.dumps((random.getstate(), np.random.get_state())),
        "loggers": {
            each.name: (each.level, each.handlers[:], each.propagate, each.disabled)
            for each in loggers
            if isinstance(each, logging.Logger)
            and (each.level or any(type(handler) is not logging.NullHandler for handler in each.handlers))
        },
        "signals": list(map(signal.getsignal, signal.valid_signals())),
        "imports": (sys.path[:], sys.meta_path[:], sys.dont_write_bytecode),
        "hooks": (sys.excepthook, sys.unraisablehook, sys.getrecursionlimit()),
        "place": (Path.cwd(), dict(os.environ)),
        "threads": set(threading.enumerate()),
        "children": set(psutil.Process().children(recursive=True)),
        "numpy": (np.geterr(), np.get_printoptions()),
        "warnings": warnings.filters[:],
    }


@contextmanager
def leaving_no_trace():
    """What a library does as it is imported is its own doing, so those that evoquay loads late are loaded first."""
    import cma  # noqa: F401
    import matplotlib.figure  # noqa: F401
    import numba  # noqa: F401
    import pandas  # noqa: F401
    import scipy.stats  # noqa: F401

    objects, before = shared_objects(), process_state()
    yield
    after = process_state()
    for name in ("threads", "children"):  # those of earlier tests may end meanwhile
        after[name] |= before[name]
    assert {name: after[name] for name in before if after[name] != before[name]} == {}
    assert not changed_since(objects)


@pytest.mark.parametrize("objectives, algorithms", [(1, FOR_ONE_OBJECTIVE), (2, [*FOR_FRONTS, "default"])])
def test_minimize_run_and_report_leave_the_process_as_it_was(objectives, algorithms, tmp_path):
    body = f"return tuple(x[:{objectives}] + np.random.random())"
    spec = function_spec(tmp_path, body, budget={"evaluations": 40}, objectives=["a", "b"][:objectives], noisy=True)
    with leaving_no_trace():
        for algorithm in algorithms:
            eq.minimize(lambda x: x[:objectives], BOX, algorithm=algorithm, objectives=objectives, evaluations=130)
    with leaving_no_trace():
        eq.run(spec | {"algorithms": {f"a{n}": each for n, each in enumerate(algorithms)}}, tmp_path / "out")
    with leaving_no_trace():
        eq.Results(tmp_path / "out").report()


def test_workers_files_and_an_optimizer_leave_it_as_it_was_too(tmp_path):
    spec = function_spec(tmp_path, "return x @ x", budget={"evaluations": 9}) | {"seeds": 2}
    with leaving_no_trace():
        eq.minimize(spec["problem"]["function"], BOX, evaluations=9, workers=2, output=tmp_path / "calls")
        eq.run(spec, tmp_path / "out", workers=2)
        optimizer = eq.Optimizer(BOX, evaluations=1)
        optimizer.tell(optimizer.ask(), [0])


@contextmanager
def beside_a_thread(action):
    """Yields a function that has another thread do the action once, and waits for it."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        yield lambda: pool.submit(action).result()


def test_another_thread_draws_what_it_would_have_drawn_alone(caplog):
    """It draws during each call of two equal searches. The user hears that such draws would not repeat."""
    random.seed(5), np.random.seed(5)
    alone = [(random.random(), np.random.random()) for _ in range(120)]
    random.seed(5), np.random.seed(5)
    drawn = []
    with beside_a_thread(lambda: drawn.append((random.random(), np.random.random()))) as draw:
        for algorithm in ({"type": "ga", "population": 8}, "pymoo") * 2:
            eq.minimize(lambda x: draw() or x @ x, BOX, algorithm=algorithm, evaluations=30)
    assert drawn == alone
    assert "this search will not repeat" in caplog.text


def test_built_in_algorithms_give_the_same_beside_other_threads(tmp_path, caplog):
    """DEAP's variation, its crossovers of orders and its trees all draw from Python's global generator."""
    algorithms = {"trees": {"type": "ga", "evaluator": "qcsp-rule", "population": 10}}
    algorithms |= {each: {"type": "ga", "evaluator": "qcsp-priority", "crossover": each} for each in ("pmx", "order")}
    spec = {"problem": {"type": "qcsp", "instances": [SHIP]}, "algorithms": algorithms, "budget": {"generations": 3}}
    eq.run(spec, tmp_path / "alone")
    with beside_a_thread(int):
        eq.run(spec, tmp_path / "beside")
    assert everything(tmp_path / "beside") == everything(tmp_path / "alone") and "not repeat" not in caplog.text


READER = """
    import builtins, pathlib
    from concurrent.futures import ThreadPoolExecutor
    def f(x):
        builtins.let_the_host_read()
        with ThreadPoolExecutor(1) as own:
            return float(own.submit(pathlib.Path(__file__).with_name("mine.txt").read_text).result())
"""


def test_only_the_files_of_the_users_code_and_its_own_threads_count(tmp_path, monkeypatch, caplog):
    """The host's thread reads another file, and the list of a package that has nothing to do with the study."""
    hosts, listing = write(tmp_path / "host.txt", "1"), write(tmp_path / "x-1.dist-info" / "entry_points.txt", "")
    problem = {"type": "function", "function": f"{write(tmp_path / 'f.py', READER)}:f", "variables": {"reals": 1}}
    spec = {"problem": problem, "algorithms": {"a": "de"}, "budget": {"evaluations": 2}}
    with beside_a_thread(hosts.read_text) as read:
        monkeypatch.setattr("builtins.let_the_host_read", lambda: read() + listing.read_text(), raising=False)
        for number in (3, 4):
            write(tmp_path / "mine.txt", str(number))
            assert eq.run(spec, tmp_path / "out").runs().value.tolist() == [number]
        caplog.clear()
        hosts.write_text("2"), listing.write_text("[scripts]")
        eq.run(spec, tmp_path / "out")
    assert not caplog.text


def finish(optimizer):
    while not optimizer.done:
        for x in optimizer.ask(1):
            optimizer.tell(x, x @ x)
    return optimizer.result().history.value.tolist()


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_works_although_other_threads_were_in_a_tell_and_in_a_run(tmp_path, monkeypatch):
    """One holds the optimizer, and the other the user's modules. Neither thread exists in the child."""
    parent, inside, forked = os.getpid(), threading.Barrier(3), threading.Event()

    def hold(*_):
        if os.getpid() == parent and not forked.is_set():
            inside.wait(), forked.wait()

    def in_the_child():
        assert finish(optimizer) == straight
        assert eq.run(spec, tmp_path / "child").runs().status.tolist() == ["done"]

    monkeypatch.setattr("builtins.hold", hold, raising=False)
    settings = {"algorithm": {"type": "de", "population": 6}, "evaluations": 30}
    straight, optimizer = finish(eq.Optimizer(BOX, **settings)), eq.Optimizer(BOX, callback=hold, **settings)
    spec = function_spec(tmp_path, "return hold() or 0", "de", {"evaluations": 3})
    with ThreadPoolExecutor(2) as pool:
        pool.submit(optimizer.tell, first := optimizer.ask(), [x @ x for x in first])
        pool.submit(eq.run, spec, tmp_path / "parent")
        inside.wait(60)
        (child := multiprocessing.get_context("fork").Process(target=in_the_child)).start()
        child.join(60), child.kill(), forked.set()
    assert child.exitcode == 0


def test_threads_that_share_an_optimizer_find_what_one_finds():
    """Each candidate is handed out once, or telling it again would be refused."""
    settings = {"algorithm": {"type": "de", "population": 8}, "evaluations": 160}
    shared = eq.Optimizer(BOX, **settings)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(finish, [shared] * 4)) == [finish(eq.Optimizer(BOX, **settings))] * 4
