"""Classic problems as black boxes: the search sees only a function of an order, or of bits."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pandas as pd

_EVALUATIONS = 200_000
_SEEDS = 1, 2
BlackBox = tuple[Callable[[Any], Any], Any, dict[str, Any]]
"""A function of a batch, its space, and the keywords of `minimize`."""


@numba.njit(cache=False)
def _makespans(orders: Any, machines: Any, times: Any) -> Any:
    """Each entry of an order starts the next operation of its job as early as it can."""
    spans = np.zeros(len(orders))
    for row, order in enumerate(orders):
        done, job_free, machine_free = np.zeros(len(times), np.int64), np.zeros(len(times)), np.zeros(times.shape[1])
        for job in order:
            machine = machines[job, done[job]]
            job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + times[job, done[job]]
            done[job] += 1
        spans[row] = job_free.max()
    return spans


def numbers_in(text: str) -> Any:
    lines = [line for line in text.splitlines() if line.strip()[:1].isdigit()]
    return np.array(" ".join(lines).split(), float).astype(np.int64)


def flowshop(numbers: Any) -> BlackBox:
    import evoquay

    jobs, stages = numbers[:2]
    times, machines = numbers[5:].reshape(stages, jobs).T.copy(), np.tile(np.arange(stages), (jobs, 1))
    return lambda orders: _makespans(orders.repeat(stages, axis=1), machines, times), evoquay.Permutation(jobs), {}


def jobshop(numbers: Any) -> BlackBox:
    import evoquay

    jobs, stages = numbers[:2]
    machines, times = numbers[2:].reshape(jobs, stages, 2).transpose(2, 0, 1).copy()
    return lambda orders: _makespans(orders // stages, machines, times), evoquay.Permutation(jobs * stages), {}


def qap(numbers: Any) -> BlackBox:
    import evoquay

    flows, distances = numbers[1:].reshape(2, numbers[0], numbers[0])

    def costs(orders: Any) -> Any:
        return [np.vdot(flows, distances[order][:, order]) for order in orders]

    return costs, evoquay.Permutation(numbers[0]), {}


def tsp(numbers: Any) -> BlackBox:
    import evoquay

    places = numbers.reshape(-1, 3)[:, 1:]
    distances = np.floor(np.linalg.norm(places[:, None] - places, axis=2) + 0.5)
    return lambda tours: distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1), evoquay.Permutation(len(places)), {}


def mkp(numbers: Any) -> BlackBox:
    import evoquay

    items, limits = numbers[:2]
    table = numbers[2:-limits].reshape(limits + 1, items).T.astype(float)
    offsets = np.append(0, numbers[-limits:])
    return (
        lambda taken: taken @ table - offsets,
        evoquay.Integer(0, 1, size=items),
        {"constraints": int(limits), "maximise": True},
    )


def _files() -> pd.DataFrame:
    files = pd.read_csv(Path(os.environ["EVOQUAY_DATA"], "classic", "best-known.csv"), index_col="file")
    return files[(files.problem != "tsp") | (files.index == "kroA100.tsp")]


def trials() -> list[dict[str, Any]]:
    grid = itertools.product(_SEEDS, _files().problem.items())
    return [{"problem": problem, "file": file, "seed": seed} for seed, (file, problem) in grid]


def measure(problem: str, file: str, seed: int) -> float:
    """The gap to the best-known value, in per cent."""
    import evoquay

    readers = {each.__name__: each for each in (flowshop, jobshop, qap, tsp, mkp)}
    function, space, keywords = readers[problem](
        numbers_in(Path(os.environ["EVOQUAY_DATA"], "classic", file).read_text())
    )
    found = evoquay.minimize(function, space, batch=True, evaluations=_EVALUATIONS, seed=seed, **keywords)
    gap = 100 * (found.value / _files().best_known[file] - 1)
    return (-gap if keywords.get("maximise") else gap) if found.feasible else 100.0
