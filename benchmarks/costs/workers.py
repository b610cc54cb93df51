"""One worker against two, on a study that takes one of them a minute. Start-up and the report are included."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import evoquay
from benchmarks.costs.command_line import timed_command, write_spec
from benchmarks.speed.instances import write_instance
from benchmarks.spread import TRIES, ratios, with_range

SECONDS = 60
RUNS = 40


def measure() -> pd.DataFrame:
    """One row for each number of workers."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        file = write_instance("qcsp", folder)
        evoquay.solve("qcsp", file, "hga", overrides={"budget.generations": 2})  # fills the cache of kernels
        # The budget is in evaluations, so that the work is equal; a trial finds how many fill the time.
        evaluations = evoquay.solve("qcsp", file, "hga", seconds=SECONDS / RUNS).evaluations
        study = {
            "problem": {"type": "qcsp", "instances": [file.name]},
            "algorithms": {"hga": "hga"},
            "budget": {"evaluations": evaluations},
            "seeds": RUNS,
        }
        spec, seconds, runs = write_spec(study, folder), {1: list[float](), 2: list[float]()}, {}
        for attempt, workers in product(range(TRIES), seconds):
            output = folder / f"workers-{workers}-{attempt}"
            seconds[workers].append(timed_command("run", spec, "--output", output, "--workers", workers).seconds)
            runs[workers] = evoquay.Results(output).runs().drop(columns="seconds")
    return pd.DataFrame(
        {
            "Workers": workers,
            "Study": f"{RUNS} runs of {evaluations:,} evaluations",
            "Wall time (s)": with_range(seconds[workers], "{:.1f}"),
            "Speed-up": with_range(ratios(seconds[1], seconds[workers]), "{:.2f}"),
            "Same results": "yes" if runs[workers].equals(runs[1]) else "no",
        }
        for workers in seconds
    )
