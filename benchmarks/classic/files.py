"""One run on one of the classic files. Each of our plans is scored again by the functions that pymoo gets."""

import itertools
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import evoquay
from benchmarks.functions import orders
from benchmarks.trials import OURS

_SEEDS = range(1, 6)
_PROBLEMS = {"flowshop": "flowshop", "qap": "qap", "mkp": "knapsack", "tsp": "tsp"}


def trials() -> list[dict[str, Any]]:
    files = _files().index[_files().problem.isin(["flowshop", "qap", "mkp"]) | (_files().index == "pcb442.tsp")]
    runs = [*itertools.product([OURS], (1, 10), _SEEDS), ("pymoo", 60, 1)]
    return [
        {"solver": solver, "seconds": seconds, "seed": seed, "file": file, "problem": _PROBLEMS[_files().problem[file]]}
        for (solver, seconds, seed), file in itertools.product(runs, files)
    ]


def measure(solver: str, seconds: int, seed: int, file: str, problem: str) -> float:
    """The gap to the best-known value, in per cent."""
    path = Path(os.environ["EVOQUAY_DATA"], "classic", file)
    function, space, keywords = getattr(orders, _files().problem[file])(orders.numbers_in(path.read_text()))
    is_knapsack = problem == "knapsack"
    size = space.size if is_knapsack else space.key_count
    if solver == OURS:
        plan = evoquay.solve(problem, path, seconds=seconds, seed=seed).plan
        chosen = np.array(next(plan[key] for key in ("order", "assignment", "items", "tour") if key in plan)) - 1
        x = np.isin(np.arange(size), chosen) if is_knapsack else chosen
    else:
        x = _pymoo(function, size, keywords.get("constraints", 0), seconds, seed)
    value, *excess = np.ravel(function(x[None]))
    if max(excess, default=0) > 0 or not (is_knapsack or sorted(x) == list(range(size))):
        raise SystemExit(f"{solver} has an invalid plan for {file}")
    return float(100 * (value / _files().best_known[file] - 1) * (-1 if is_knapsack else 1))


def _pymoo(function: Any, size: int, limits: int, seconds: int, seed: int) -> Any:
    """The GAs of its pages on permutations and on binary variables, here with a quick function of whole batches."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Batches(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any]) -> None:
            values = np.array(function(x.astype(np.int64)), float)
            out.update({"F": -values[:, 0], "G": values[:, 1:]} if limits else {"F": values})

    if limits:
        ga = GA(200, BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation())
    else:
        ga = GA(20, PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation())
    problem = Batches(n_var=size, n_ieq_constr=limits, xl=0, xu=1 if limits else size - 1)
    return minimize(problem, ga, TimeBasedTermination(seconds), seed=seed).X.astype(np.int64)


def _files() -> pd.DataFrame:
    return pd.read_csv(Path(os.environ["EVOQUAY_DATA"], "classic", "best-known.csv"), index_col="file")
