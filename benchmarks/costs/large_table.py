"""The time and memory that reading a large table takes, beside NumPy's reader of plain numbers."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.costs.memory import peak_megabytes
from benchmarks.spread import TRIES, with_range
from evoquay import Source
from evoquay.plugins.regression.problem import Regression

ROWS, COLUMNS = 100_000, 100


def measure() -> pd.DataFrame:
    """One row. Each try has a process of its own, so that the peak memory is that of one reading."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        numbers = np.random.default_rng(1).integers(0, 100, (ROWS, COLUMNS))
        pd.DataFrame(numbers).add_prefix("x").to_csv(path, index=False)
        size = path.stat().st_size
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            ours, numpy, megabytes = np.transpose(list(pool.map(_read, [path] * TRIES)))
    row = {
        "Rows × columns": f"{ROWS:,} × {COLUMNS}",
        "File (MB)": f"{size / 1e6:.0f}",
        "Ours (s)": with_range(ours, "{:.1f}"),
        "NumPy (s)": with_range(numpy, "{:.2f}"),
        "Ratio": with_range(ours / numpy, "{:.1f}"),
        "Peak memory (MB)": f"{max(megabytes):.0f}",
    }
    return pd.DataFrame([row])


def _read(path: Path) -> tuple[float, float, float]:
    """Our seconds, NumPy's seconds, and our peak memory."""
    start = time.process_time()
    Regression(type="regression").read(Source.read(path))
    middle, megabytes = time.process_time(), peak_megabytes()
    np.loadtxt(path, delimiter=",", skiprows=1)
    return middle - start, time.process_time() - middle, megabytes
