"""The time that commands take besides searching."""

import signal
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

import pandas as pd

import evoquay
from benchmarks.costs.command_line import EVOQUAY, timed_command, write_spec
from benchmarks.speed.instances import recipe
from benchmarks.spread import with_range
from evoquay.core import InputError

REPEATS = 5
SEARCH_SECONDS = 0.3
TINY_RUNS = 300
_INTERRUPTED = 130
_PATIENCE_SECONDS = 120


def measure() -> pd.DataFrame:
    """One row for each cost, with the median of some tries."""

    def typical(timing: Callable[[], float]) -> str:
        return with_range([timing() for _ in range(REPEATS)], "{:.2f}")

    timed_command("list")  # warms up Python's own cache
    times = {
        "`evoquay --help`": typical(lambda: timed_command("--help").seconds),
        "`evoquay list`": typical(lambda: timed_command("list").seconds),
    }
    _seconds_a_run(1)  # warms up
    times["1000 runs of one evaluation, checked and stored"] = typical(lambda: 1000 * _seconds_a_run(TINY_RUNS))
    times["From Ctrl-C to the exit of `evoquay run`"] = typical(_seconds_to_stop)
    return pd.DataFrame(times.items(), columns=["What", "Seconds"])


def _crane_study(algorithm: str, budget: dict[str, float], seeds: int) -> dict[str, Any]:
    problem = {"type": "qcsp", "instances": [{"generate": recipe("qcsp")}]}
    return {"problem": problem, "algorithms": {algorithm: algorithm}, "budget": budget, "seeds": seeds}


def _seconds_a_run(runs: int) -> float:
    with TemporaryDirectory() as folder:
        started = perf_counter()
        evoquay.run(_crane_study("random-search", {"evaluations": 1}, runs), folder)
        return (perf_counter() - started) / runs


def _seconds_to_stop() -> float:
    with TemporaryDirectory() as name:
        folder = Path(name)
        spec = write_spec(_crane_study("hga", {"seconds": SEARCH_SECONDS}, seeds=1000), folder)
        command = [*EVOQUAY, "run", str(spec), "--output", str(folder / "results")]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                _wait_for_first_run(process, folder / "results")
                sleep(SEARCH_SECONDS / 3)  # into the next run's search
                started = perf_counter()
                process.send_signal(signal.SIGINT)
                status = process.wait(_PATIENCE_SECONDS)
                seconds = perf_counter() - started
            finally:
                process.kill()
    if status != _INTERRUPTED:
        raise RuntimeError(f"evoquay run answered Ctrl-C with status {status}")
    return seconds


def _wait_for_first_run(process: subprocess.Popen[bytes], folder: Path) -> None:
    deadline = perf_counter() + _PATIENCE_SECONDS
    while not _holds_a_run(folder):
        if process.poll() is not None or perf_counter() > deadline:
            raise RuntimeError("evoquay run stored no run")
        sleep(0.05)


def _holds_a_run(folder: Path) -> bool:
    try:
        return len(evoquay.Results(folder).runs()) > 0
    except InputError:  # there is no store yet
        return False
