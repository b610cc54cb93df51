"""One worker against two, on a study that takes one of them a minute. Start-up and the report are included."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import evoquay
from benchmarks.costs.command_line import timed_command, write_spec
from benchmarks.speed.instances import write_instance

SECONDS = 60
RUNS = 40


def measure(scale: float = 1.0) -> pd.DataFrame:
    """One row for each number of workers."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        file = write_instance("qcsp", folder)
        evoquay.solve("qcsp", file, "hga", overrides={"budget.generations": 2})  # fills the cache of kernels
        # The budget is in evaluations, so that the work is equal; a trial finds how many fill the time.
        evaluations = evoquay.solve("qcsp", file, "hga", seconds=SECONDS * scale / RUNS).evaluations
        study = {
            "problem": {"type": "qcsp", "instances": [file.name]},
            "algorithms": {"hga": "hga"},
            "budget": {"evaluations": evaluations},
            "seeds": RUNS,
        }
        spec, seconds, runs = write_spec(study, folder), {}, {}
        for workers in (1, 2):
            output = folder / f"workers-{workers}"
            seconds[workers] = timed_command("run", spec, "--output", output, "--workers", workers).seconds
            runs[workers] = evoquay.Results(output).runs().drop(columns="seconds")
    return pd.DataFrame(
        {
            "Workers": workers,
            "Study": f"{RUNS} runs of {evaluations:,} evaluations",
            "Wall time (s)": f"{seconds[workers]:.1f}",
            "Speed-up": f"{seconds[1] / seconds[workers]:.2f}",
            "Same results": "yes" if runs[workers].equals(runs[1]) else "no",
        }
        for workers in seconds
    )
