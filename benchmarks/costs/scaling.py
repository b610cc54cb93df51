"""Time and peak memory of reading, checking and reporting, at the usual size and at ten times that."""

import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import pandas as pd

import evoquay
from benchmarks.speed.instances import PROBLEMS, read_case, size_in_words, write_instance
from benchmarks.spread import TRIES, ratios, with_range
from evoquay.core import Source
from evoquay.core.engine.checking import judge
from evoquay.core.files.plans import plans_in

TIMES = 10
TIMING_SECONDS = 0.1
PRESETS = {"qcsp": "hga", "bacap": "brkga", "robust-bap": "nsga2"}

Step = Callable[[], object]


class Cost(NamedTuple):
    seconds: list[float]
    peak_bytes: int


def measure() -> pd.DataFrame:
    """One row for each problem and step. Memory is what `tracemalloc` sees: Python's and NumPy's."""
    rows = []
    for problem in PROBLEMS:
        with TemporaryDirectory() as name:
            usual_steps, large_steps = (_steps(problem, Path(name), each) for each in (1, TIMES))
            for step in usual_steps:
                if problem == PROBLEMS[0]:
                    usual_steps[step]()  # imports what it needs
                usual, large = _cost(usual_steps[step]), _cost(large_steps[step])
                rows.append(
                    {
                        "Problem": problem,
                        "Sizes": f"{size_in_words(problem)} → {size_in_words(problem, TIMES)}",
                        "Step": step,
                        "Time (ms)": f"{1000 * median(usual.seconds):,.1f} → {1000 * median(large.seconds):,.1f}",
                        "Time grows by": with_range(ratios(large.seconds, usual.seconds), "{:.1f}"),
                        "Peak memory (kB)": f"{usual.peak_bytes / 1000:,.0f} → {large.peak_bytes / 1000:,.0f}",
                        "Memory grows by": f"{large.peak_bytes / usual.peak_bytes:.1f}",
                    }
                )
    return pd.DataFrame(rows)


def _steps(problem: str, folder: Path, times: int) -> dict[str, Step]:
    """The plan and the report come from two short runs."""
    file = write_instance(problem, folder, times)
    spec = {
        "problem": {"type": problem, "instances": [str(file)]},
        "algorithms": {PRESETS[problem]: PRESETS[problem]},
        "budget": {"evaluations": 20},
        "seeds": 2,
    }
    results = evoquay.run(spec, folder / f"results-{times}")
    case, plan = read_case(problem, file), plans_in(results.plan())[0]
    return {
        "read the instance": lambda: case.problem.read(Source.read(file)),
        "check a plan": lambda: judge(case, plan),
        "write the report": lambda: evoquay.Results(results.folder).report(),
    }


def _cost(step: Step) -> Cost:
    """Tracing slows Python several times over, so time is taken apart from it."""
    seconds = [_seconds_a_call(step) for _ in range(TRIES)]
    tracemalloc.start()
    try:
        step()
        return Cost(seconds, tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


def _seconds_a_call(step: Step) -> float:
    calls, started = 0, perf_counter()
    while (seconds := perf_counter() - started) < TIMING_SECONDS:
        step()
        calls += 1
    return seconds / calls
