"""One fit of one table by one solver."""

import ast
import math
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.regression import tables_to_fit

SECONDS = 10
_SEEDS = 1, 2
_PRICE_OF_A_NODE = 1.5
_GPLEARN = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": None,
}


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
        tournament_size=3,
        generations=10**6,
        max_evaluations=10**9,
        max_time=int(seconds),
        random_state=seed,
    )
    regressor.fit(np.asfortranarray(table.iloc[:, :-1], np.float32), table.iloc[:, -1].to_numpy(np.float32))
    texts = [regressor.get_model_string(each["tree"], 12, list(table.columns[:-1])) for each in regressor.pareto_front_]
    formulas = [re.sub(r"\b1\.0{12} \* ", "", text.replace("^", "**")) for text in texts]

    def penalised(formula: str) -> float:
        error = np.sqrt(np.mean((tables_to_fit.values(formula, table) - table.iloc[:, -1]).to_numpy() ** 2))
        return error * math.exp(_PRICE_OF_A_NODE * size(formula) / len(table)) if np.isfinite(error) else math.inf

    return min(formulas, key=penalised)


def size(formula: str) -> int:
    """Its numbers, names, operators and functions, counted alike for all solvers."""
    nodes = ast.walk(ast.parse(formula))
    return sum(isinstance(node, ast.Name | ast.Constant | ast.BinOp) for node in nodes)
