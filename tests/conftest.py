import gc
import os
import re
import threading
from dataclasses import replace
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

# The tests run side by side, so a thread for each core in each of them would only wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # as the command does
pytest.register_assert_rewrite("support")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--other-seeds", type=int, metavar="N", help="run each test N times, with other seeds for searches"
    )


def pytest_generate_tests(metafunc):
    if count := metafunc.config.getoption("other_seeds", None):
        metafunc.fixturenames.append("seed_shift")
        metafunc.parametrize("seed_shift", range(1000, 1000 * count + 1, 1000), indirect=True)


@pytest.fixture
def seed_shift(request, monkeypatch):
    """Adds a number to the seed of each search that starts in this process."""
    from evoquay.core.engine.run import Run

    start = Run.__init__

    def shifted(run, job, *arguments, **keywords):
        start(run, replace(job, seed=job.seed + request.param), *arguments, **keywords)

    monkeypatch.setattr(Run, "__init__", shifted)


@pytest.fixture(autouse=True)
def ignore_threads_of_earlier_tests(monkeypatch):
    """Dask leaves idle ones behind, and beside other threads evoquay does not seed the global generators."""
    from evoquay.core.user_code import process_state

    earlier, is_quiet = set(threading.enumerate()) - {threading.current_thread()}, process_state._is_quiet
    monkeypatch.setattr(process_state, "_is_quiet", lambda thread: thread in earlier or is_quiet(thread))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """OR-Tools comes late to a new Python. Without it, a test is skipped if it gets so far as to ask for it."""
    try:
        return (yield)
    except Exception as error:
        if find_spec("ortools") is None and re.search("needs the package ortools|named 'ortools'", str(error)):
            pytest.skip("OR-Tools is not installed")
        raise
