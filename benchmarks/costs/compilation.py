"""What the first `evoquay solve` costs with an empty cache of kernels, and what the second one does."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.costs.command_line import seconds_outside_search
from benchmarks.speed.instances import PROBLEMS, write_instance

SEARCH_SECONDS = 1  # enough for each member of `default` to have a turn, and so to be compiled


def measure(scale: float = 1.0) -> pd.DataFrame:
    """One row for each problem. Compiling cannot be cut short, so a small scale takes fewer problems."""
    return pd.DataFrame([_row(problem) for problem in PROBLEMS[: max(1, round(len(PROBLEMS) * scale))]])


def _row(problem: str) -> dict[str, str]:
    with TemporaryDirectory() as name:
        file, cache = write_instance(problem, Path(name)), Path(name) / "cache"
        first, second = (seconds_outside_search(problem, file, SEARCH_SECONDS, cache) for _ in range(2))
    return {
        "Problem": problem,
        "First call, outside the search (s)": f"{first:.1f}",
        "Second call (s)": f"{second:.1f}",
        "Compilation (s)": f"{first - second:.1f}",
    }
