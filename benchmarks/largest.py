"""The largest files for a minute, each in a process of its own to see its memory."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd

import evoquay
from benchmarks.costs.memory import peak_megabytes
from benchmarks.studies import data_file, referee

_SECONDS = 60
_FILES = (("qcsp", "n1000", None), ("bacap", "drawn-n600-01", 7027000), ("bacasp", "drawn-n600-01", 9659400))


def measure() -> pd.DataFrame:
    for problem, instance, _ in _FILES:  # compiling takes memory too, but only once
        evoquay.solve(problem, data_file(problem, instance), seconds=_SECONDS / 20)
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return pd.DataFrame(pool.map(_solve, _FILES))


def _solve(file: tuple[str, str, int | None]) -> dict[str, str]:
    problem, instance, best_known = file
    result = evoquay.solve(problem, data_file(problem, instance), seconds=_SECONDS)
    megabytes = peak_megabytes()
    referee(instance, result.plan)
    value, reference = result.objectives[next(iter(result.ranked_by))], best_known or result.bound
    assert reference
    return {
        "Problem": problem,
        "File": instance,
        "Value": f"{value:.0f}",
        "Gap": f"{value / reference - 1:+.2%} to {'the best known' if best_known else 'our lower bound'}",
        "Search time": f"{result.seconds:.2f} s",
        "Peak memory": f"{megabytes:.0f} MB",
    }
