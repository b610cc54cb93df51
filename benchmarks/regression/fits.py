"""One fit of one table by one solver."""

import ast
import itertools
import math
import re
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.regression import laws
from benchmarks.trials import OURS

SECONDS = 10
_SEEDS = 1, 2
_PRICE_OF_A_NODE = 2
QUICK = f"{OURS} in 1 s"
SOLVERS = OURS, "pyoperon", QUICK, "gplearn"


def trials() -> list[dict[str, Any]]:
    grid = itertools.product(_SEEDS, [*laws.LAWS, *laws.REAL], SOLVERS)
    return [
        {"solver": solver, "name": name, "seed": seed}
        for seed, name, solver in grid
        if solver != "gplearn" or seed == 1
    ]


def measure(solver: str, name: str, seed: int) -> list[float]:
    """R² on the rows that it has not seen, the formula's size, and the seconds."""
    fitted, tested = laws.split(name, seed)
    began = time.perf_counter()
    if solver == "gplearn":
        values, nodes = _gplearn(fitted, tested, seed)
    else:
        formula = (_pyoperon if solver == "pyoperon" else _default)(fitted, seed, 1 if solver == QUICK else SECONDS)
        values, nodes = laws.values(formula, tested), size(formula)
    seconds, target = time.perf_counter() - began, tested.iloc[:, -1].to_numpy()
    explained = 1 - np.mean((values - target) ** 2) / target.var()
    return [float(explained) if explained > 0 else 0.0, nodes, seconds]


def _gplearn(fitted: pd.DataFrame, tested: pd.DataFrame, seed: int) -> tuple[Any, int]:
    """Its default of 20 generations of 1000, with the rates of its example."""
    from gplearn.genetic import SymbolicRegressor

    regressor = SymbolicRegressor(
        function_set=("add", "sub", "mul", "div", "sqrt", "log", "sin", "cos"),
        metric="rmse",
        p_crossover=0.7,
        p_subtree_mutation=0.1,
        p_hoist_mutation=0.05,
        p_point_mutation=0.1,
        random_state=seed,
    )
    scale = fitted.iloc[:, -1].std()  # its price of length is in the target's unit
    regressor.fit(fitted.iloc[:, :-1].to_numpy(), fitted.iloc[:, -1].to_numpy() / scale)
    return scale * regressor.predict(tested.iloc[:, :-1].to_numpy()), regressor._program.length_


def _default(table: pd.DataFrame, seed: int, seconds: float) -> str:
    import evoquay

    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "table.csv"), index=False)
        found = evoquay.solve("regression", file, seconds=seconds, seed=seed, overrides={"problem.holdout": 0})
    return found.plan["formula"]


def _pyoperon(table: pd.DataFrame, seed: int, seconds: float) -> str:
    """With fitted constants and a front, as in its example. Of that front, the formula that our own rule would pick."""
    from pyoperon.sklearn import SymbolicRegressor

    regressor = SymbolicRegressor(
        allowed_symbols="add,sub,mul,div,constant,variable,sqrt,square,exp,log,sin,cos,tanh",
        objectives=["r2", "length"],
        optimizer_iterations=5,
        generations=10**6,
        max_evaluations=10**9,
        max_time=int(seconds),
        random_state=seed,
    )
    regressor.fit(np.asfortranarray(table.iloc[:, :-1], np.float32), table.iloc[:, -1].to_numpy(np.float32))
    texts = [regressor.get_model_string(each["tree"], 12, list(table.columns[:-1])) for each in regressor.pareto_front_]
    formulas = [re.sub(r"\b1\.0{12} \* ", "", text.replace("^", "**")) for text in texts]

    def penalised(formula: str) -> float:
        error = np.sqrt(np.mean((laws.values(formula, table) - table.iloc[:, -1]).to_numpy() ** 2))
        return error * math.exp(_PRICE_OF_A_NODE * size(formula) / len(table)) if np.isfinite(error) else math.inf

    return min(formulas, key=penalised)


def size(formula: str) -> int:
    """Its numbers, names, operators and functions, counted alike for all solvers."""
    nodes = list(ast.walk(ast.parse(formula)))
    signs = sum(isinstance(node, ast.UnaryOp) and not isinstance(node.operand, ast.Constant) for node in nodes)
    return sum(isinstance(node, ast.Name | ast.Constant | ast.BinOp) for node in nodes) + 2 * signs
