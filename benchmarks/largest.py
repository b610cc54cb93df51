"""The largest files for a minute, each in a process of its own to see its memory."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd

import evoquay
from benchmarks.studies import data_file, referee

_SECONDS = 60
_FILES = (("qcsp", "n1000", None), ("bacap", "drawn-n600-01", 7027000), ("bacasp", "drawn-n600-01", 9659400))


def measure() -> pd.DataFrame:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return pd.DataFrame(pool.map(_solve, _FILES))


def _solve(file: tuple[str, str, int | None]) -> dict[str, str]:
    problem, instance, best_known = file
    result = evoquay.solve(problem, data_file(problem, instance), seconds=_SECONDS)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    referee(instance, result.plan)
    value, reference = result.objectives[next(iter(result.ranked_by))], best_known or result.bound
    assert reference
    return {
        "Problem": problem,
        "File": instance,
        "Value": f"{value:.0f}",
        "Gap": f"{value / reference - 1:+.2%} to {'the best known' if best_known else 'our lower bound'}",
        "Search time": f"{result.seconds:.2f} s",
        "Peak memory": f"{kilobytes / 1024:.0f} MB",
    }
